#!/bin/busybox sh
# shellcheck shell=dash
# Runs for each of the kernel's device events, and loads the driver of a new device or configures a new interface.

[ "$ACTION" = add ] || exit 0
[ -z "$MODALIAS" ] || exec modprobe -qb "$MODALIAS"
[ -z "$INTERFACE" ] || exec /usr/libexec/backplane/network "$INTERFACE"
