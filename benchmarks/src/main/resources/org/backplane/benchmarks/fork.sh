# shellcheck shell=sh
prepare() {
    :
}

measure() {
    started=0
    while [ $started -lt 500 ] && /bin/true; do
        started=$((started + 1))
    done
    echo $started
}
