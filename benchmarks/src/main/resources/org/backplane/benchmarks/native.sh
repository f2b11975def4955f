# shellcheck shell=sh
# Standard input is a program that the host has compiled.
prepare() {
    cat >program
    chmod +x program
}

measure() {
    ./program
}
