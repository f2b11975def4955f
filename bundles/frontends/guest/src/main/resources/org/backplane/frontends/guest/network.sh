#!/bin/busybox sh
# shellcheck shell=dash
# With an interface's name, keeps it configured by DHCP, and returns once it has an address or after three seconds.
# udhcpc runs this script too, with what has happened as its argument.

case $1 in
deconfig)
    ip -4 address flush dev "${interface:?}"
    ;;
bound)
    ip address add "${ip:?}/${mask:-24}" broadcast + dev "$interface"
    [ -z "${router-}" ] || ip route add default via "${router%% *}" dev "$interface"
    for server in ${dns-}; do
        grep -qsxF "nameserver $server" /etc/resolv.conf || echo "nameserver $server" >>/etc/resolv.conf
    done
    ;;
eth*)
    [ "${dhcp-}" != off ] || exit 0
    # A card that was unplugged may have left its client behind.
    if read -r old <"/run/udhcpc-$1.pid"; then kill "$old"; fi
    ip link set "$1" up
    exec udhcpc -i "$1" -s "$0" -p "/run/udhcpc-$1.pid" -b -t 3 -T 1 -A 1
    ;;
esac </dev/null >/dev/null 2>&1
