#!/bin/busybox sh
# shellcheck shell=dash
# The guest's side of guest properties.

GET_PROP=1 SET_PROP=2 DEL_PROP=4 ENUM_PROPS=5 GET_NOTIFICATION=6

usage() {
    cat >&2 <<EOF
Usage: property get NAME
       property set NAME VALUE [FLAGS]
       property delete NAME
       property list [PATTERNS]
       property wait PATTERNS [--timeout SECONDS]
PATTERNS have * and ?, and are separated by |.
FLAGS are TRANSIENT, TRANSRESET, RDONLYGUEST, RDONLYHOST and READONLY, separated by commas.
EOF
    exit 2
}

# Sets $answer, or explains why not and exits.
call() {
    answer=$(hgcm ${timeout:+--timeout "$timeout"} VBoxGuestPropSvc "$@" 2>&1) && return
    local status=$? reason="${answer#hgcm: }"
    case $reason in
    'status -78') reason="'$name' is not set" ;;
    'status -10') reason="'$name' is read-only for the guest" ;;
    'status -2') reason='a name has 1 to 64 bytes, and none of * ? |' ;;
    'status -42') reason='too much: the limits are 128 bytes in a value, 1024 in patterns, and 256 properties' ;;
    'status -53') reason="the flags are TRANSIENT, TRANSRESET, RDONLYGUEST, RDONLYHOST and READONLY" ;;
    'status -61') reason='names and values must be UTF-8' ;;
    'status -80') reason='too many programs are waiting already' ;;
    esac
    printf 'property: %s\n' "$reason" >&2
    exit $status
}

# Writes the buffer in a line of the answer. Its last strings may be empty, so they get their zeroes back.
strings() {
    echo "$answer" | sed -n "$1s/\$/00000000/p" | xxd -r -p
}

next() {
    # shellcheck disable=SC3045
    for variable; do IFS= read -r -d '' "${variable?}" || return; done
}

name=${2-} value='' deleted='' timeout=''
case ${1-}:$#:${3-} in
get:2:*)
    call $GET_PROP "in:$name" hex:256 u64:0 u32:0
    strings 1 | { next value && printf '%s\n' "$value"; }
    ;;
set:[34]:*) call $SET_PROP "in:$name" "in:$3" "in:${4-}" ;;
delete:2:*) call $DEL_PROP "in:$name" ;;
list:[12]:*)
    call $ENUM_PROPS "in:$name" hex:69632 u32:0
    # Reading would cost two system calls for each byte.
    # shellcheck disable=SC2016
    strings 1 | xargs -0 -n 400 busybox sh -c 'while [ -n "$1" ]; do printf "%s\n" "$1=$2${4:+ ($4)}"; shift 4; done' -
    ;;
wait:2:* | wait:4:--timeout)
    timeout=${4-}
    call $GET_NOTIFICATION "in:$name" u64:0 hex:512 u32:0
    strings 2 | {
        next name value _ deleted
        if [ "$deleted" = 1 ]; then printf '%s\n' "$name"; else printf '%s=%s\n' "$name" "$value"; fi
    }
    ;;
*) usage ;;
esac
