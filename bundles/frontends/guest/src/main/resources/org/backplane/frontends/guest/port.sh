#!/bin/busybox sh
# shellcheck shell=dash
# Links a port such as vport0p1 into /dev/virtio-ports as udev would, and runs the agent on the agent's port.

read -r name <"/sys/class/virtio-ports/$1/name" || exit
link=/dev/virtio-ports/$name
mkdir -p "${link%/*}"
[ -e "$link" ] || rm -f "$link"
ln -s "/dev/$1" "$link"

# The folder is a lock, since a port can be reported twice. An agent that ends is started again.
[ "$name" = org.qemu.guest_agent.0 ] && [ -x /usr/sbin/qemu-ga ] && mkdir /run/agent && cd "$HOME" || exit
while [ -e "$link" ]; do
    env -i PATH="$PATH" HOME="$HOME" USER="$USER" /usr/sbin/qemu-ga
    sleep 1
done
rmdir /run/agent
