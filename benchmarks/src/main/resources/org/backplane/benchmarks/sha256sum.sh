# shellcheck shell=sh
prepare() {
    seq 1 300000 >numbers
}

measure() {
    for _ in $(seq 1 100); do
        echo numbers
    done | xargs sha256sum | uniq -c
}
