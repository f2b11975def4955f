#!/bin/busybox sh
# shellcheck shell=dash
# Calls a service on the host. HgcmProgram describes hgcm-call, which trusts its arguments.

usage() {
    cat >&2 <<EOF
Usage: hgcm [--timeout SECONDS] SERVICE FUNCTION [PARAMETER]... [+ FUNCTION [PARAMETER]...]...
Makes calls over one connection to an HGCM service, and prints a line for each parameter that comes back.
  u32:NUMBER, u64:NUMBER  a number
  in:TEXT                 a string that ends in a zero byte; it does not come back
  out:SIZE                a buffer, printed as text, with a new line for each zero byte
  hex:SIZE[:DIGITS]       a buffer that starts with these bytes, printed in hex
Buffers take up to 1 MiB, and are printed without their last zeroes.
EOF
    exit 2
}

fail() {
    printf 'hgcm: %s\n' "$2" >&2
    exit "$1"
}

# Sets $number to $1 in decimal, unless it is no number or more than $2.
parse() {
    case $1 in
    [0-9]*) number=$(printf %u "$1") && { [ -z "${2-}" ] || [ "$number" -le "$2" ]; } && return ;;
    esac 2>/dev/null
    fail 2 "'$1' is not a number${2:+ from 0 to $2}"
}

timeout=4294967295
if [ "${1-}" = --timeout ] && [ $# -gt 1 ]; then
    parse "$2" 4000000
    timeout=$((number * 1000))
    shift 2
fi
[ $# -ge 2 ] || usage
service=$1
[ "$(printf %s "$service" | wc -c)" -lt 128 ] || fail 2 "a service's name has at most 127 bytes"
shift
[ $# -le 33 ] || fail 2 'there are more than 32 parameters'

kinds='' next=function:
for parameter; do
    shift
    case $next$parameter in function:*) [ -n "$next" ] || usage ;; esac
    parameter=$next$parameter next=
    kinds="$kinds ${parameter%%:*}"
    value=${parameter#*:}
    case $parameter in
    function:*) parse "$value" 4294967295 && set -- "$@" "$number" "$timeout" ;;
    +) set -- "$@" 0 && next=function: ;;
    u32:*) parse "$value" 4294967295 && set -- "$@" 1 "$number" '' ;;
    u64:*) parse "$value" && set -- "$@" 2 "$number" '' ;;
    in:*) set -- "$@" 5 0 "$value" ;;
    hex:*:*)
        digits=${value#*:}
        parse "${value%%:*}" 1048576
        case $digits in *[!0-9a-fA-F]*) fail 2 "'$digits' is not hex" ;; esac
        [ $((${#digits} % 2)) = 0 ] || fail 2 "'$digits' has an odd number of digits"
        [ ${#digits} -le $((2 * number)) ] || fail 2 "'$digits' does not fit in hex:$number"
        set -- "$@" 4 "$number" "$digits"
        ;;
    out:* | hex:*) parse "$value" 1048576 && set -- "$@" 4 "$number" '' ;;
    *) usage ;;
    esac
done
[ -z "$next" ] || usage

# Unlike modprobe, insmod waits if the module is being loaded already.
[ -e /dev/vboxguest ] || insmod /lib/modules/*/vboxguest.ko 2>/dev/null
results=$(/usr/libexec/backplane/hgcm-call "$service" "$@" 0)
errno=$?
# shellcheck disable=SC2086
set -- $results
for kind in $kinds; do
    case $kind in
    function)
        case ${1-errno:$errno} in
        fffff4ac) fail 1 "the host has no service named '$service'" ;;
        errno:2) fail 1 'this machine has no vmmdev card' ;;
        errno:110) fail 124 'timed out' ;;
        errno:*) fail 1 "/dev/vboxguest gives error $errno" ;;
        [89a-f]*) fail 1 "status $((0x$1 - (1 << 32)))" ;;
        esac
        ;;
    u32 | u64) printf '%u\n' "0x$1" ;;
    hex) echo "${1#=}" ;;
    out) echo "${1#=}0a" | xxd -r -p | tr '\0' '\n' ;;
    in | +) continue ;;
    esac
    shift
done
