#!/bin/busybox sh
# shellcheck shell=dash
# Runs for each of the kernel's device events. A new device gets its driver; a card that has none is switched on, so that
# devmem reaches its registers.

[ "$ACTION" = add ] && [ -n "$MODALIAS" ] || exit 0
if [ "$SUBSYSTEM" = pci ]; then
    # The event comes before the card has its addresses, and its entry in /proc after.
    slot=${PCI_SLOT_NAME#*:}
    while [ -e "/sys$DEVPATH" ] && [ ! -e "/proc/bus/pci/${slot%:*}/${slot#*:}" ]; do
        sleep 0.01
    done
fi
modprobe -qb "$MODALIAS"
if [ "$SUBSYSTEM" = pci ] && [ ! -e "/sys$DEVPATH/driver" ]; then
    echo 1 >"/sys$DEVPATH/enable"
fi 2>/dev/null
