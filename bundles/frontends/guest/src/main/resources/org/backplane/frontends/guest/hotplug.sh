#!/bin/busybox sh
# shellcheck shell=dash
# Runs for each of the kernel's device events, and loads the driver of a new device or sets up a new interface or port.

[ "$ACTION $SUBSYSTEM" != 'change virtio-ports' ] || exec setsid setsid /usr/libexec/backplane/port "$DEVNAME" >/dev/null 2>&1
[ "$ACTION" = add ] || exit 0
[ -z "$MODALIAS" ] || exec modprobe -qb "$MODALIAS"
[ -z "$INTERFACE" ] || exec /usr/libexec/backplane/network "$INTERFACE"
