#!/bin/busybox sh
# shellcheck shell=dash disable=SC3057
# Mounts the host's automatic shares and returns. In the background, it goes on following the host's changes.

QUERY_MAPPINGS=1 SET_UTF8=16 QUERY_MAP_INFO=21 WAIT_FOR_MAPPINGS_CHANGES=22
MF_AUTOMOUNT=16 MIQF_PATH=2 MIF_WRITABLE=1
MAX_SHARES=64 FOR_EVER=4294967295

# Sets $answer to two statuses and the parameters. HgcmProgram describes them.
call() {
    local function="$1"
    shift
    answer=$(/usr/libexec/backplane/hgcm-call VBoxSharedFolders $SET_UTF8 $FOR_EVER 0 "$function" $FOR_EVER "$@" 0)
}

# Sets $text to a string's bytes, as escapes for printf.
decode() {
    local hex="${1#=????????}"
    [ "$hex" != "$1" ] || hex=
    text=
    while [ -n "$hex" ]; do
        text="$text\\x${hex:0:2}" hex=${hex#??}
    done
}

# Sets $wanted to a word for each share: its root, version, mode, name and mount point.
survey() {
    local mappings root name
    wanted=
    call $QUERY_MAPPINGS 1 $MF_AUTOMOUNT '' 1 $MAX_SHARES '' 4 $((8 * MAX_SHARES)) '' || return
    # shellcheck disable=SC2086
    set -- $answer
    local count=$((0x$4))
    mappings=${5#=}0000000000000000
    while [ $((count -= 1)) -ge 0 ]; do
        root=$((0x${mappings:14:2}${mappings:12:2}${mappings:10:2}${mappings:8:2})) mappings=${mappings:16}
        # A string begins with its capacity, which is 4096.
        call $QUERY_MAP_INFO 1 $root '' 4 4100 0010 4 4100 0010 2 $MIQF_PATH '' 1 0 '' || continue
        # shellcheck disable=SC2086
        set -- $answer
        decode "$4" && name=$text
        decode "$5"
        wanted="$wanted $root,$7,$((0x$6 & MIF_WRITABLE)),$name,${text:-/mnt/$name}"
    done
}

attach() {
    local IFS=, mode=ro name point
    # shellcheck disable=SC2086
    set -- $1
    [ "$3" = 0 ] || mode=rw
    name=$(printf %b "$4") point=$(printf %b "$5")
    [ -d /sys/module/vboxsf ] || insmod /lib/modules/*/vboxsf.ko 2>/dev/null
    mkdir -p -- "$point" && mount -t vboxsf -o $mode -- "$name" "$point"
}

detach() {
    local point
    point=$(printf %b "${1##*,}")
    umount -l -- "$point" && rmdir -- "$point"
} 2>/dev/null

# Waits until the shares differ from those of $version, and follows them.
follow() {
    call $WAIT_FOR_MAPPINGS_CHANGES 1 "$version" '' || return
    # shellcheck disable=SC2086
    set -- $answer
    version=$((0x$3))
    survey || return
    for share in $mounted; do
        case "$wanted " in *" $share "*) ;; *) detach "$share" ;; esac
    done
    for share in $wanted; do
        case "$mounted " in *" $share "*) ;; *) attach "$share" ;; esac
    done
    mounted=$wanted
}

# Mount would take a share's name for a disk image if the folder had such a file.
cd /sys || exit
insmod /lib/modules/*/vboxguest.ko 2>/dev/null
version=0 mounted=
follow || exit
while follow; do :; done &
