#!/bin/busybox sh
# shellcheck shell=dash
# Links a port of virtio-serial, such as vport0p1, into /dev/virtio-ports as udev would, and starts the agent on its own.

read -r name <"/sys/class/virtio-ports/$1/name" || exit
link=/dev/virtio-ports/$name
mkdir -p "${link%/*}"
[ -e "$link" ] || rm -f "$link"
ln -s "/dev/$1" "$link" || [ "$link" -ef "/dev/$1" ] || exit

# The agent locks its pid file, so a second one ends at once.
if [ "$name" = org.qemu.guest_agent.0 ] && [ -x /usr/sbin/qemu-ga ]; then
    cd "$HOME" && exec env -i PATH="$PATH" HOME="$HOME" USER="$USER" setsid /usr/sbin/qemu-ga --retry-path
fi
