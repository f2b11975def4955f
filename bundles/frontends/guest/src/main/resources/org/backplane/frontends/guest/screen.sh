#!/bin/busybox sh
# shellcheck shell=dash
# Keeps a root shell on the screen. "graphics" loads the drivers of the card and the mouse first, and "messages" also
# shows the kernel's log.

export TERM=linux
if [ "$1" = messages ]; then cut -d '>' -f 2- /proc/kmsg >/dev/tty1 & fi
[ "$1" = text ] || modprobe -qab vboxvideo psmouse
while :; do
    setsid -c sh -l <>/dev/tty1 >&0 2>&0 || sleep 1
done
