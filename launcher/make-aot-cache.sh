#!/usr/bin/env bash
# Gives the distribution in a folder the JDK's AOT cache, which holds the classes that a start loads, parsed and linked,
# and profiles of their methods. All works without it, only slower.
set -euo pipefail

distribution=$(readlink -f "$1")
trap 'rm -rf "$distribution/training"' EXIT
rm -f "$distribution/lib/classes.aot"
mkdir -p "$distribution/training"
cd "$distribution/training"
BACKPLANE_OPTS="-XX:AOTMode=record -XX:AOTConfiguration=recorded" XDG_STATE_HOME=$PWD \
  ../bin/backplane rehearse --home . </dev/null
BACKPLANE_OPTS="-XX:AOTMode=create -XX:AOTConfiguration=recorded -XX:AOTCache=classes.aot" ../bin/backplane
mv classes.aot ../lib
