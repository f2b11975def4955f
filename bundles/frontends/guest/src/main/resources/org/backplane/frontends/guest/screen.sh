#!/bin/busybox sh
# shellcheck shell=dash
# Keeps a root shell on the screen. If somebody watches, the kernel's log and the drivers of the card and the mouse come first.

export TERM=linux
# While the terminal is open, it keeps what is typed ahead.
exec <>/dev/tty1 >&0 2>&0
if [ -n "$1" ]; then
    dmesg
    modprobe -qab vboxvideo psmouse
fi
while :; do
    setsid -c sh -l || sleep 1
done
