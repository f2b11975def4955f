#!/bin/busybox sh
# shellcheck shell=dash
# With an interface's name, keeps it configured by DHCP, and returns once it has an address or after three seconds.
# udhcpc runs this script too, with what has happened as its argument.

case $1 in
deconfig)
    # An address that the user has set stays.
    if read -r lease <"/run/udhcpc-${interface:?}.lease"; then ip address del "$lease" dev "$interface"; fi
    rm -f "/run/udhcpc-$interface.lease"
    ;;
bound)
    ip address add "${ip:?}/${mask:-24}" broadcast + dev "$interface"
    echo "$ip/${mask:-24}" >"/run/udhcpc-$interface.lease"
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
