#!/bin/busybox sh
# shellcheck shell=dash
# Runs the host's commands, one after another. SerialCommandChannel describes the protocol.
# Descriptor 3 is the port for standard input and output, and 4 the port for requests and standard error.

mark=$1

announce() {
    printf '\377%s%s\n' "$mark" "$1" >&3
    printf '\377%s%s\n' "$mark" "$1" >&4
}

take() {
    dd bs="$1" count=1 iflag=fullblock status=none
}

feed() {
    while read -r line && [ "$line" != "$id" ]; do :; done
    while read -r size && [ "$size" != 0 ]; do
        take "$size"
    done
}

# The last output of a command that powers off must still get out.
relay() {
    trap '' TERM
    exec cat
}

# This shell prefers its own applets to the programs of packages, unless it is given a path.
start() {
    local IFS=: folder program="$1"
    shift
    case $program in
    */*) ;;
    *)
        for folder in $PATH; do
            [ -f "$folder/$program" ] && exec setsid "$folder/$program" "$@"
        done
        ;;
    esac
    if [ "${program#*/}" = "$program" ] || [ ! -e "$program" ]; then
        printf '%s: command not found\n' "$program" >&2
        exit 127
    elif [ -d "$program" ] || [ ! -x "$program" ]; then
        printf '%s: cannot be run\n' "$program" >&2
        exit 126
    fi
    exec setsid "$program" "$@"
}

exec </dev/null >/dev/null 2>&1
stty raw -echo -iexten crtscts <&3
stty raw -echo -iexten crtscts <&4
announce ready
while read -r id <&4 && read -r size <&4; do
    eval "set -- $(take "$size" <&4)"
    announce "$id"
    feed <&3 | {
        status=$({ { {
            (start "$@") 2>&5 3>&- 4>&- 5>&- 6>&-
            echo $? >&6
        } | relay >&3; } 5>&1 | relay >&4; } 6>&1)
        announce "${status:-137}"
    }
done
