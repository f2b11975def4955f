package org.backplane.image.formats;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.NewImage;

/**
 * A kind of image of 4 MiB, in a file named {@code disk}. What data it has lies around {@link #MIDDLE}, where blocks,
 * tables and extents of every format meet.
 */
record Specimen(String name, String format, Recipe recipe) {
    static final int SIZE = 4 << 20;
    static final int MIDDLE = SIZE / 2;

    private static final String DATA = "-c 'write -P 7 1900k 100k' -c 'write -P 8 2100k 3k'";
    private static final String SOURCE =
            "qemu-img create -f raw source 4M; qemu-io -t unsafe -f raw " + DATA + " source;";

    interface Recipe {
        void make(Qemu qemu) throws IOException;
    }

    static Stream<Specimen> all() {
        return Stream.concat(knownToQemu(), Stream.of(child("vdi", "vdi"), child("vhd", "vhd")));
    }

    /** QEMU cannot read differencing VDI and VHD images. */
    static Stream<Specimen> knownToQemu() {
        String snapshot = "qemu-img snapshot -c old disk; qemu-io -t unsafe -c 'write -P 9 1990k 1k' disk";
        String zeros = "qemu-io -t unsafe -c 'write -z 1920k 64k' -c 'write -z 2176k 64k' disk";
        return Stream.of(
                converted("qcow2", "-o compat=0.10", ""),
                converted("qcow2", "-o cluster_size=2M", ""),
                converted("qcow2", "-o cluster_size=512,refcount_bits=64", ""),
                converted("qcow2", "-o cluster_size=1k,refcount_bits=1", ""),
                converted("qcow2", "-o cluster_size=4k,refcount_bits=4", snapshot),
                converted("qcow2", "-o preallocation=metadata,refcount_bits=32", zeros),
                converted("qcow2", "-c -o cluster_size=8k,refcount_bits=8", snapshot),
                converted("qcow2", "-c -o compression_type=zstd", ""),
                byQemu("qcow2 over raw", "qcow2", SOURCE + "qemu-img create -f qcow2 -b source -F raw disk;" + zeros),
                byQemu("qcow2 with stale lazy refcounts", "qcow2", """
                        qemu-img create -f qcow2 -o lazy_refcounts=on,cluster_size=4k disk 4M
                        qemu-io -c 'write 2200k 9k' disk; qemu-img snapshot -c old disk
                        qemu-io %s -c 'sigraise 9' disk || true
                        qemu-img info disk >/dev/null; od -An -j79 -N1 -tu1 disk | grep -w 1
                        """.formatted(DATA)),
                converted("vdi", "", ""),
                converted("vdi", "-o static=on", ""),
                converted("vpc", "", ""),
                converted("vpc", "-o subformat=fixed,force_size=on", ""),
                converted("vmdk", "", ""),
                converted("vmdk", "-o zeroed_grain=on", zeros),
                converted("vmdk", "-o subformat=monolithicFlat", ""),
                converted("vmdk", "-o subformat=twoGbMaxExtentSparse", ""),
                byQemu("vmdk of two extents over a parent", "vmdk", SOURCE + """
                        qemu-img convert -O vmdk source base.vmdk
                        qemu-img create -f vmdk -o subformat=twoGbMaxExtentSparse -b base.vmdk -F vmdk disk
                        qemu-img create -f vmdk a 2M; qemu-img create -f vmdk b 2M
                        sed -i 's/^RW .*/RW 4096 SPARSE "a"\\nRW 4096 SPARSE "b"/' disk
                        """),
                ours("qcow2", "v3"),
                ours("qcow2", "v2"),
                ours("vdi", "dynamic"),
                ours("vdi", "fixed"),
                ours("vhd", "dynamic"),
                ours("vhd", "fixed"),
                ours("vmdk", "sparse"),
                ours("vmdk", "flat"),
                ours("vmdk", "split-sparse"),
                ours("vmdk", "split-flat"),
                child("qcow2", "vhd"),
                child("vmdk", "vmdk"));
    }

    String qemuFormat() {
        return format.equals("vhd") ? "vpc" : format;
    }

    Image open(Path folder, ImageOptions options) throws IOException {
        return Image.open(folder.resolve("disk"), options.withFormat(format));
    }

    @Override
    public String toString() {
        return name;
    }

    static Specimen converted(String format, String options, String afterwards) {
        String script = SOURCE + "qemu-img convert -O " + format + " " + options + " source disk;" + afterwards;
        return byQemu("QEMU's " + format + " " + options, format.equals("vpc") ? "vhd" : format, script);
    }

    static Specimen ours(String format, String variant) {
        return new Specimen(
                "our " + format + " " + variant,
                format,
                qemu -> NewImage.at(qemu.folder().resolve("disk"))
                        .withFormat(format)
                        .withVariant(variant)
                        .create(SIZE));
    }

    static Specimen child(String format, String parentFormat) {
        return new Specimen("our " + format + " over " + parentFormat, format, qemu -> {
            Path base = qemu.folder().resolve("base." + parentFormat);
            NewImage.at(base).create(SIZE);
            try (Image parent = Image.open(base, ImageOptions.WRITABLE)) {
                parent.write(
                        MIDDLE - 150 * 1024,
                        MemorySegment.ofArray(new byte[250 * 1024]).fill((byte) 7));
            }
            try (Image parent = Image.open(base, ImageOptions.READ_ONLY)) {
                NewImage.at(qemu.folder().resolve("disk")).withFormat(format).create(SIZE, parent);
            }
        });
    }

    private static Specimen byQemu(String name, String format, String script) {
        return new Specimen(name, format, qemu -> qemu.run(script));
    }
}
