#!/bin/busybox sh
# shellcheck shell=dash
# Lists PCI functions as `lspci -n` does. Debian's busybox has no such applet; `--with pciutils` brings the real one.

usage() {
    echo "usage: lspci [-n] [-D] [-k] [-v] [-d [VENDOR]:[DEVICE]] [-s [BUS:]SLOT.FUNCTION]" >&2
    exit 2
}

drivers='' verbose='' domain=0000: wanted=: place=''
while getopts nDkvd:s: option; do
    case $option in
    n) ;;
    D) domain= ;;
    k) drivers=yes ;;
    v) drivers=yes verbose=yes ;;
    d) wanted=$OPTARG ;;
    s) place=$OPTARG ;;
    *) usage ;;
    esac
done
if [ $OPTIND -le $# ] || [ "${wanted#*:}" = "$wanted" ]; then
    usage
fi

# Whether an id is the wanted one, if any is wanted.
fits() {
    [ -z "$2" ] || [ $(($1)) = $((0x$2)) ]
}

show_resources() {
    read -r irq <"$1/irq"
    [ "$irq" = 0 ] || printf '\tIRQ %s\n' "$irq"
    while read -r first last flags; do
        size=$((last - first + 1))
        if [ $((flags & 0x100)) != 0 ]; then
            printf '\tI/O ports at %04x [size=%d]\n' "$first" $size
        elif [ $((flags & 0x200)) != 0 ]; then
            printf '\tMemory at %08x [size=%d]\n' "$first" $size
        fi
    done <"$1/resource"
}

for path in /sys/bus/pci/devices/*"$place"; do
    # A card can leave while it is being listed.
    { read -r vendor <"$path/vendor" && read -r device <"$path/device" &&
        read -r class <"$path/class" && read -r revision <"$path/revision"; } 2>/dev/null || continue
    if ! fits "$vendor" "${wanted%%:*}" || ! fits "$device" "${wanted#*:}"; then
        continue
    fi
    address=${path##*/}
    suffix=" (rev ${revision#0x})"
    [ $((revision)) != 0 ] || suffix=
    printf '%s %04x: %04x:%04x%s\n' "${address#"$domain"}" $((class >> 8)) "$vendor" "$device" "$suffix"
    [ -z "$verbose" ] || show_resources "$path"
    if [ -n "$drivers" ] && [ -e "$path/driver" ]; then
        driver=$(readlink "$path/driver")
        printf '\tKernel driver in use: %s\n' "${driver##*/}"
    fi
done
