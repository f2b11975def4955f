#!/bin/sh
# shellcheck shell=dash
# Drives the edu card from the demo guest's shell. It prints the same under `qemu-system-x86_64 -device edu`.
#
#     ./backplane run -- sh < bundles/examples/edu/exercise.sh
set -eu

card=/sys/bus/pci/devices/$(lspci -D -d 1234:11e8 | cut -d ' ' -f 1)
read -r bar _ <"$card/resource"
ram=0x60000 # Linux leaves the first megabyte alone, and lets devmem reach it.

get() { devmem $((bar + $1)) "${2:-32}"; }
put() { devmem $((bar + $1)) "${3:-32}" "$2"; }
await_clear() { while [ $(($(get "$1") & 1)) != 0 ]; do :; done; }
config_byte() { od -A n -t u1 -j "$1" -N 1 "$card/config"; }
set_command_register() { printf '\006\000' | dd of="$card/config" bs=2 seek=2 conv=notrunc status=none; }
pin() { echo "pin $(($(config_byte 6) >> 3 & 1))"; }

dma() {
    put 0x80 "$1" 64
    put 0x88 "$2" 64
    put 0x90 "$3" 64
    put 0x98 "$4" 64
    await_clear 0x98
}

echo "identity: $(lspci -d 1234:11e8 | cut -d ' ' -f 2-), $(get 0x00)"

put 0x04 0x12345678
echo "liveness: $(get 0x04)"

for n in 0 1 5 12 13 33 34; do
    put 0x08 $n
    await_clear 0x20
    echo "factorial of $n: $(get 0x08)"
done

put 0x60 0x05
echo "raised: $(get 0x24), $(pin)"
put 0x64 0x01
echo "one acknowledged: $(get 0x24), $(pin)"
put 0x64 0x04
echo "both acknowledged: $(get 0x24), $(pin)"

# This driver counts interrupts, and masks the pin at each until the command register is written again.
modprobe uio_pci_generic
echo 1234 11e8 >/sys/bus/pci/drivers/uio_pci_generic/new_id
exec 3</dev/uio0
await_interrupt() {
    count=$(dd bs=4 count=1 status=none <&3 | od -A n -t u4)
    echo "$1: interrupt $((count)), cause $(get 0x24)"
    put 0x64 0xffffffff
    set_command_register
}
set_command_register # Memory space and bus mastering

put 0x20 0x80
put 0x08 10
await_interrupt "factorial"
echo "factorial of 10: $(get 0x08), status $(get 0x20)"

devmem $ram 64 0x0123456789abcdef
devmem $((ram + 8)) 64 0
dma $ram 0x40010 8 1
dma 0x40012 $((ram + 8)) 4 7
await_interrupt "DMA"
echo "DMA there and back: $(devmem $((ram + 8)) 64), command $(get 0x98 64), count $(get 0x90 64)"

dma 0x40010 $((ram + 8 + (1 << 28))) 8 3
echo "DMA drives 28 address bits: $(devmem $((ram + 8)) 64)"
