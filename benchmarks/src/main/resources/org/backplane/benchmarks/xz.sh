# shellcheck shell=sh
prepare() {
    seq 1 500000 >numbers
}

measure() {
    xz -3 -T1 <numbers >packed
    xz -d <packed | cmp - numbers
    wc -c <packed
}
