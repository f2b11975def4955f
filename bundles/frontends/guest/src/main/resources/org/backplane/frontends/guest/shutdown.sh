#!/bin/busybox sh
# shellcheck shell=dash
# As much of shutdown as qemu-guest-agent needs. It acts at once.

case " $* " in
*" -r "*) exec reboot ;;
*) exec poweroff ;;
esac
