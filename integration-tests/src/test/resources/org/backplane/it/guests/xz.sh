# shellcheck shell=sh
seq 1 40000 >numbers
for options in -0 '-6 --check=sha256' '--x86 --delta --lzma2=preset=1 --check=crc32'; do
    # shellcheck disable=SC2086
    xz -T1 $options <numbers >packed
    xz -d <packed | cmp - numbers
    sha256sum <packed
done
