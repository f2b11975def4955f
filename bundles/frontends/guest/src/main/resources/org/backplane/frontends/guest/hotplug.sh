#!/bin/busybox sh
# shellcheck shell=dash
# Runs for each of the kernel's device events, and loads the driver of a new device.

[ "$ACTION" = add ] && [ -n "$MODALIAS" ] && exec modprobe -qb "$MODALIAS"
