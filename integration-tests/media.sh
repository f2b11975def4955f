#!/usr/bin/env bash
# Makes boot media from Debian's packages, with neither root nor loop devices. Packages are unpacked into a cache and
# not installed, so that none of them can touch the host's boot loader.
#   media.sh package NAME                  prints the folder in which a package is unpacked
#   media.sh grub-disk FILES OUT SIZE      a disk for BIOS and EFI, whose ext4 partition holds the folder FILES
#   media.sh grub-cd FILES OUT PLATFORM    a grub-mkrescue CD for i386-pc or x86_64-efi
#   media.sh isolinux-cd FILES OUT
#   media.sh debian-disk OUT               such a disk with a whole Debian system, which is made only once
#   media.sh check-disk DISK               fails unless its file system was unmounted, and is without fault
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C PATH=$PATH:/usr/sbin:/sbin

script=$(readlink -f "${BASH_SOURCE[0]}")
cache=${XDG_CACHE_HOME:-$HOME/.cache}/backplane/test-media
mkdir -p "$cache/apt/lists/partial"
work=$(mktemp -d "$cache/work.XXXXXX")
trap 'rm -rf "$work"' EXIT

# The host's apt, on lists of our own.
apt() {
  "apt-$1" -qq -o "Dir::State::Lists=$cache/apt/lists" -o "Dir::Cache=$cache/apt" -o Dir::State::status=/dev/null \
    -o Dir::Cache::pkgcache=pkgcache.bin -o Acquire::Languages=none -o Debug::NoLocking=true "${@:2}"
}

# cached NAME COMMAND...: prints where NAME is in the cache. If it is missing, COMMAND makes it, at its last argument.
cached() {
  (
    flock 9
    if [[ ! -e $cache/$1 ]]; then
      "${@:2}" "$work/$1" >&2
      mv "$work/$1" "$cache/$1"
    fi
  ) 9>"$cache/$1.lock"
  echo "$cache/$1"
}

# unpack NAME... FOLDER
unpack() {
  local deb debs
  debs=$(mktemp -d "$work/debs.XXXXXX")
  (cd "$debs" && { apt get download "${@:1:$#-1}" 2>/dev/null || { update && apt get download "${@:1:$#-1}"; }; })
  for deb in "$debs"/*.deb; do dpkg-deb --extract "$deb" "${!#}"; done
}

# One source that is out of reach fails an update, though the others may well do.
update() { flock "$cache/apt" "$script" apt get update || true; }

package() { cached "$1" unpack "$1"; }

# GRUB's tools and modules, of one version, with the libraries that the tools need.
unpack_grub() {
  local libraries
  unpack grub-common grub-pc-bin grub-efi-amd64-bin "$1"
  mapfile -t libraries < <(apt cache depends grub-common | awk '$1 == "Depends:" && $2 ~ /^lib(devmapper|efi)/ { print $2 }')
  unpack "${libraries[@]}" "$1"
}

# grub TOOL PLATFORM ARGUMENT...
grub() {
  local root
  root=$(cached grub unpack_grub)
  LD_LIBRARY_PATH=$root/usr/lib/x86_64-linux-gnu:$root/lib/x86_64-linux-gnu${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH} \
    pkgdatadir=$root/usr/share/grub "$root/usr/bin/grub-$1" --directory="$root/usr/lib/grub/$2" "${@:3}"
}

grub-disk() {
  local files=$1 out=$2 size=$3 modules
  modules=$(cached grub unpack_grub)/usr/lib/grub
  mkdir -p "$files/boot/grub"
  cp -R "$modules/i386-pc" "$modules/x86_64-efi" "$files/boot/grub"
  grub mkimage i386-pc -O i386-pc -p '(,msdos2)/boot/grub' -o "$work/core.img" biosdisk part_msdos ext2
  grub mkimage x86_64-efi -O x86_64-efi -p '(,msdos2)/boot/grub' -o "$work/BOOTX64.EFI" part_msdos ext2

  truncate --size "$size" "$out"
  cat "$modules/i386-pc/boot.img" "$work/core.img" | dd of="$out" conv=notrunc status=none
  printf 'start=1M, size=15M, type=ef\nstart=16M, type=83, bootable\n' | sfdisk --quiet "$out"
  mformat -i "$out@@1M" -T $((15 * 2048)) ::
  mmd -i "$out@@1M" ::EFI ::EFI/BOOT
  mcopy -i "$out@@1M" "$work/BOOTX64.EFI" ::EFI/BOOT
  mke2fs -q -F -t ext4 -L root -E offset=$((16 << 20)) -d "$files" "$out" $(($(stat -c %s "$out") / 1024 - 16 * 1024))k
}

grub-cd() { grub mkrescue "$3" --locales= --fonts= --themes= -o "$2" "$1"; }

isolinux-cd() {
  cp "$(package isolinux)/usr/lib/ISOLINUX/isolinux.bin" "$1"
  cp "$(package syslinux-common)"/usr/lib/syslinux/modules/bios/*.c32 "$1"
  xorriso -as mkisofs -quiet -r -b isolinux.bin -c boot.cat -no-emul-boot -boot-load-size 4 -boot-info-table -o "$2" "$1"
}

# Runs under fakeroot, which keeps the files' owners from the archive to the file system.
archive-to-disk() {
  mkdir "$work/root"
  tar -xf "$1" -C "$work/root"
  mkdir -p "$work/root/boot/grub"
  echo 'LABEL=root / ext4 defaults 0 1' >"$work/root/etc/fstab"
  echo debian >"$work/root/etc/hostname"
  cat >"$work/root/boot/grub/grub.cfg" <<END
linux /vmlinuz root=LABEL=root console=ttyS0
initrd /initrd.img
boot
END
  grub-disk "$work/root" "$2" 2G
}

bootstrap() {
  # shellcheck disable=SC2016 # mmdebstrap gives each hook the root as its $1
  nice mmdebstrap --quiet --include=linux-image-amd64,dbus,libpam-systemd \
    --customize-hook='chroot "$1" passwd --delete root' bookworm "$work/root.tar"
  nice fakeroot "$script" archive-to-disk "$work/root.tar" "$1"
}

debian-disk() {
  local made
  made=$(cached debian.img bootstrap)
  cp --sparse=always "$made" "$1"
}

check-disk() {
  local partition="$1?offset=$((16 << 20))"
  e2fsck -f -n "$partition" >&2
  [[ $(dumpe2fs -h "$partition") != *needs_recovery* ]]
}

"$@"
