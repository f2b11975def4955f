#!/bin/sh
# All that the build asks of npm.
#   npm.sh pack CLASSES   copies noVNC and xterm.js, with their licences, among the bundle's classes
#   npm.sh check          runs the formatter's check, the linter and the type checker
#   npm.sh format         formats the page's files
set -eu
cd "$(dirname "$0")"

# install FOLDER [OPTION]: the locked packages, whose checksums npm verifies.
install() (
  cmp -s package-lock.json "$1/installed" && exit
  mkdir -p "$1" && cp package.json package-lock.json "$1" && cd "$1" && shift &&
    npm ci --ignore-scripts --no-audit --no-fund --prefer-offline --loglevel=error "$@" &&
    cp package-lock.json installed
)

pack() {
  vendor=$1/page/vendor
  from=target/widgets/node_modules
  rm -rf "$vendor"
  # Machines run without the console, so its absence must not stop their build. It says what it lacks when started.
  if ! command -v npm >/dev/null || ! install target/widgets --omit=dev; then
    echo "npm is missing or failed, so the web console is built without noVNC and xterm.js" >&2
    return
  fi
  mkdir -p "$vendor/novnc" "$vendor/xterm"
  (cd "$from/@novnc/novnc" && cp -R core vendor AUTHORS LICENSE.txt docs/LICENSE.* "$vendor/novnc")
  (cd "$from/@xterm/xterm" && cp lib/xterm.mjs css/xterm.css LICENSE "$vendor/xterm")
  cp "$from/@xterm/addon-fit/lib/addon-fit.mjs" "$vendor/xterm"
}

tools=target/tools/node_modules/.bin
case $1 in
  pack) pack "$2" ;;
  check) install target/tools && $tools/biome ci --error-on-warnings --colors=off && $tools/tsc ;;
  format) install target/tools && $tools/biome check --write ;;
esac
