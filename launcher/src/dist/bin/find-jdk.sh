# shellcheck shell=bash
# Sourced by the scripts that need Java.

# Prints the folder of a Java 25 or later that has the given tool: JAVA_HOME, the one on PATH, or one in a usual place.
find_jdk() {
  local tool=$1 home release
  for home in "${JAVA_HOME:-}" "$(java_on_path)" /usr/lib/jvm/* /usr/lib64/jvm/* /usr/java/* /opt/java/* /opt/*jdk* \
    "${HOME:-}"/.sdkman/candidates/java/* "${HOME:-}"/.jdks/* /Library/Java/JavaVirtualMachines/*/Contents/Home; do
    [[ -x $home/bin/$tool && -r $home/release ]] || continue
    release=$(<"$home/release")
    if [[ $release =~ JAVA_VERSION=\"([0-9]+) ]] && ((BASH_REMATCH[1] >= 25)); then
      printf '%s\n' "$home"
      return
    fi
  done
  echo "backplane: found no JDK 25. Install one, such as Temurin 25, and set JAVA_HOME to its folder." >&2
  return 1
}

java_on_path() {
  local java
  java=$(command -v java) && java=$(readlink -f "$java") && printf '%s\n' "${java%/bin/java}"
}
