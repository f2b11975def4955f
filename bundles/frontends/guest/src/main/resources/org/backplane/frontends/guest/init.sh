#!/bin/busybox sh
# shellcheck shell=dash
# Process 1 of the demo guest. Every process that it starts is paid for at each boot, on a software CPU.

/bin/busybox mount -t proc proc /proc
busybox --install -s /usr/bin
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t tmpfs -o size=90% tmpfs /tmp
mkdir /dev/pts /dev/shm
mount -t devpts devpts /dev/pts
ln -s /proc/self/fd /dev/fd
ln -s fd/0 /dev/stdin
ln -s fd/1 /dev/stdout
ln -s fd/2 /dev/stderr
stty crtscts
ip link set lo up
echo backplane >/proc/sys/kernel/hostname

mark=${backplane_commands-}
shares=${backplane_shares-}
display=${backplane_display-}
unset backplane_commands backplane_shares backplane_display
export PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/usr/games HOME=/root USER=root TERM=vt220
cd /root || exit

stop() {
    trap '' USR1 USR2 TERM
    kill -TERM -1
    sleep 0.1
    sync
    umount -a -r -t ext2,ext3,ext4,vfat
    # Changing a terminal's settings waits until its output has left.
    stty clocal
    [ -z "$mark" ] || { stty clocal <&3; stty clocal <&4; }
    exec busybox "$1" -f
} 2>/dev/null
trap 'stop poweroff' USR1 USR2
trap 'stop reboot' TERM

modprobe -qa button evdev
for button in /sys/bus/acpi/drivers/button/*/input/*/event*; do
    [ -e "$button" ] && dd if="/dev/input/${button##*/}" of=/dev/null count=1 status=none && kill -USR2 1 &
done

# A driver can bring a bus with more devices, so look again until a look finds no new one.
known=
unasked=
has_screen=
load_drivers() {
    while
        aliases=
        for device in /sys/bus/pci/devices/* /sys/bus/virtio/devices/* /sys/bus/scsi/devices/* /sys/bus/acpi/devices/PNP0700:*; do
            case $known in *"$device "*) continue ;; esac
            if [ -e "$device/driver" ] || ! read -r alias <"$device/modalias"; then continue; fi
            known="$known$device "
            case $device=$alias in
            *:1d.0=pci:v00001AF4d00001045*) unasked="virtio_balloon $unasked" ;;
            *:1e.0=pci:v00001AF4d00001044*) unasked="virtio_rng $unasked" ;;
            *=pci:v00001AF4d00001043* | *=virtio:d00000003*) unasked="virtio_console $unasked" ;;
            *=pci:v000080EEd0000CAFE*) ;; # The script for shares loads its driver.
            *=pci:v000080EEd0000BEEF*) has_screen=yes ;; # So does that for the screen.
            *) aliases="$aliases $alias" ;;
            esac
        done
        [ -n "$aliases" ]
    do
        # shellcheck disable=SC2086
        modprobe -qab $aliases
    done
} 2>/dev/null
load_drivers

clients=
for card in /sys/class/net/eth*; do
    [ -e "$card" ] || continue
    /usr/libexec/backplane/network "${card##*/}" &
    clients="$clients $!"
done
[ -z "$shares" ] || { /usr/libexec/backplane/shares; /usr/libexec/backplane/catch-up; }
# shellcheck disable=SC2086
[ -z "$clients" ] || wait $clients

# The second setsid has to fork. Unlike `&`, that leaves SIGINT as it is.
setsid setsid cttyhack sh -c 'sh -l; kill -USR2 1'
if [ -n "$mark" ]; then
    exec 3<>/dev/ttyS2 4<>/dev/ttyS3
    setsid setsid /usr/libexec/backplane/commands "$mark"
fi

[ -z "$has_screen" ] || setsid setsid /usr/libexec/backplane/screen "$display" 3>&- 4>&-

# Nobody waits for the balloon, the entropy source, the agent's port and the VMMDev card that every machine gets.
# Listening for events starts after them, since each event costs a process.
{
    # shellcheck disable=SC2086
    [ -z "$unasked" ] || modprobe -qab $unasked virtio_pci
    [ -n "$shares" ] || /usr/libexec/backplane/shares
    uevent /usr/libexec/backplane/hotplug &
    load_drivers
    for port in /sys/class/virtio-ports/*; do
        [ -e "$port" ] && /usr/libexec/backplane/port "${port##*/}" >/dev/null 2>&1 &
    done
} 3>&- 4>&- &

# Waiting also reaps orphans. It ends only if someone has killed every process.
sleep inf &
wait
stop poweroff
