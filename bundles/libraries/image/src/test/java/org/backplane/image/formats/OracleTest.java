package org.backplane.image.formats;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.NewImage;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real files, with qemu-img as the judge. Differencing VDI and VHD, which it cannot read, answer to a model alone. */
class OracleTest {
    private static final String SPECIMENS = "org.backplane.image.formats.Specimen#";

    private final Path folder;
    private final Qemu qemu;

    OracleTest(@TempDir Path folder) {
        this.folder = folder;
        qemu = new Qemu(folder);
    }

    @ParameterizedTest
    @MethodSource(SPECIMENS + "knownToQemu")
    void qemuAgreesBeforeAndAfterRandomWrites(Specimen specimen) throws IOException {
        specimen.recipe().make(qemu);
        byte[] model = qemu.contentOf(specimen.qemuFormat(), "disk");
        scribble(specimen, model, 1);
        scribble(specimen, model, 2);
        qemu.check(specimen.qemuFormat(), "disk", false);
        assertSame(qemu.contentOf(specimen.qemuFormat(), "disk"), model);
    }

    @ParameterizedTest
    @ValueSource(strings = {"vdi", "vhd"})
    void childrenAgreeWithAModel(String format) throws IOException {
        Specimen specimen = Specimen.child(format, format);
        specimen.recipe().make(qemu);
        byte[] model = qemu.contentOf(specimen.qemuFormat(), "base." + format);
        for (int seed = 0; seed < 3; seed++) {
            scribble(specimen, model, seed);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void zerosHideTheParentAndAWriteMayRunIntoANewBlock(String format) throws IOException {
        Specimen specimen = Specimen.child(format, format);
        specimen.recipe().make(qemu);
        byte[] model = qemu.contentOf(specimen.qemuFormat(), "base." + format);
        for (int[] range : new int[][] {{Specimen.MIDDLE - 8192, 512}, {Specimen.MIDDLE - 1024, 2048}}) {
            Arrays.fill(model, range[0], range[0] + range[1], (byte) 0);
            try (Image image = specimen.open(folder, ImageOptions.WRITABLE)) {
                image.write(range[0], MemorySegment.ofArray(new byte[range[1]]));
            }
        }
        assertSame(contentOf(specimen), model);
    }

    @Test
    void aDifferencingVhdIsLaidOutAsSpecified() throws IOException {
        Specimen specimen = Specimen.child("vhd", "vhd");
        specimen.recipe().make(qemu);
        try (Image image = specimen.open(folder, ImageOptions.WRITABLE)) {
            image.write(Specimen.MIDDLE - 512, MemorySegment.ofArray(new byte[10 * 512]));
        }
        byte[] child = Files.readAllBytes(folder.resolve("disk"));
        ByteBuffer fields = ByteBuffer.wrap(child);
        int table = (int) fields.getLong(512 + 16);
        assertThat(fields.getInt(60)).as("disk type").isEqualTo(4);
        assertThat(fields.slice(child.length - 512, 512)).isEqualTo(fields.slice(0, 512));
        assertThat(fields.slice(512 + 40, 16))
                .isEqualTo(ByteBuffer.wrap(Files.readAllBytes(folder.resolve("base.vhd")), 68, 16));
        assertThat(new String(child, 512 + 576, 4, StandardCharsets.US_ASCII)).isEqualTo("W2ru");
        assertThat(new String(
                        child, (int) fields.getLong(512 + 592), fields.getInt(512 + 584), StandardCharsets.UTF_16LE))
                .isEqualTo(".\\base.vhd");
        assertThat(fields.getInt(fields.getInt(table) * 512 + 508))
                .as("first bitmap's end")
                .isEqualTo(1);
        assertThat(fields.getInt(fields.getInt(table + 4) * 512))
                .as("second bitmap's start")
                .isEqualTo(0xff800000);
    }

    @Test
    void aDifferencingVdiHoldsBothUuidsOfItsParent() throws IOException {
        qemu.run("qemu-img create -f vdi base.vdi 4M");
        try (Image parent = Image.open(folder.resolve("base.vdi"), ImageOptions.READ_ONLY)) {
            NewImage.at(folder.resolve("child.vdi")).create(Specimen.SIZE, parent);
        }
        ByteBuffer child = ByteBuffer.wrap(Files.readAllBytes(folder.resolve("child.vdi")));
        assertThat(child.get(0x4c)).as("image type").isEqualTo((byte) 4);
        assertThat(child.slice(0x1a8, 32))
                .isEqualTo(ByteBuffer.wrap(Files.readAllBytes(folder.resolve("base.vdi")), 0x188, 32));
    }

    @Test
    void anInternalSnapshotKeepsItsContent() throws IOException {
        Specimen specimen = Specimen.converted("qcow2", "-o cluster_size=4k", "qemu-img snapshot -c old disk");
        specimen.recipe().make(qemu);
        scribble(specimen, contentOf(specimen), 3);
        qemu.run("qemu-img snapshot -a old disk; qemu-img compare disk source; qemu-img check disk");
    }

    @Test
    void theRefcountTableGrows() throws IOException {
        Specimen specimen = Specimen.ours("qcow2", "v3");
        qemu.run("qemu-img create -f qcow2 -o cluster_size=512,refcount_bits=64 disk 12M");
        byte[] model = new byte[12 << 20];
        new Random(1).nextBytes(model);
        try (Image image = specimen.open(folder, ImageOptions.WRITABLE)) {
            image.write(0, MemorySegment.ofArray(model));
        }
        assertThat(ByteBuffer.wrap(Files.readAllBytes(folder.resolve("disk"))).getInt(56))
                .isGreaterThan(4);
        qemu.check("qcow2", "disk", false);
        assertSame(qemu.contentOf("qcow2", "disk"), model);
    }

    @ParameterizedTest
    @CsvSource({"vmdk, -o subformat=streamOptimized", "qcow2, -c", "qcow2, -c -o compression_type=zstd"})
    void readsCompressedBlocksOfEveryKind(String format, String options) throws IOException {
        byte[] model = new byte[(1 << 20) + 1536];
        Random random = new Random(1);
        for (int i = 70_000; i < model.length; i++) {
            model[i] = (byte) random.nextInt(1 << (i >> 17));
        }
        Files.write(folder.resolve("source"), model);
        qemu.run("qemu-img convert -f raw -O " + format + " " + options + " source disk");
        assertSame(contentOf(Specimen.ours(format, "")), model);
    }

    @Test
    void aStreamWithAFooterCanBeReadButNotWritten() throws IOException {
        Specimen specimen = Specimen.converted("vmdk", "-o subformat=streamOptimized", "");
        specimen.recipe().make(qemu);
        byte[] stream = Files.readAllBytes(folder.resolve("disk"));
        int end = Math.ceilDiv(stream.length, 512) * 512;
        ByteBuffer withFooter =
                ByteBuffer.allocate(end + 1536).order(ByteOrder.LITTLE_ENDIAN).put(stream);
        withFooter.putLong(56, -1).putLong(end, 1).putInt(end + 12, 3).put(end + 512, stream, 0, 512);
        Files.write(folder.resolve("disk"), withFooter.array());
        assertSame(contentOf(specimen), qemu.contentOf("vmdk", "disk"));
        assertThatThrownBy(() -> specimen.open(folder, ImageOptions.WRITABLE)).hasMessageContaining("stream-optimised");
    }

    @ParameterizedTest
    @CsvSource({
        "qcow2, v3",
        "vdi, dynamic",
        "vhd, dynamic",
        "vhd, fixed",
        "vmdk, sparse",
        "vmdk, split-sparse",
        "vmdk, split-flat"
    })
    void aLargeDiskOfAnOddSizeKeepsItsSizeAndItsEnds(String format, String variant) throws IOException {
        long size = (5L << 30) + 1536;
        long firstExtent = 2047L << 20;
        Specimen specimen = Specimen.ours(format, variant);
        NewImage.at(folder.resolve("disk"))
                .withFormat(format)
                .withVariant(variant)
                .create(size);
        MemorySegment data = MemorySegment.ofArray(new byte[2048]).fill((byte) 5);
        try (Image image = specimen.open(folder, ImageOptions.WRITABLE)) {
            image.write(size - 2048, data);
            image.write(firstExtent - 1024, data);
        }
        String disk = " -f " + specimen.qemuFormat() + " disk";
        assertThat(qemu.run("qemu-img info" + disk)).contains("(" + size + " bytes)");
        qemu.run("qemu-io -r -c 'read -P 5 %s 2k' -c 'read -P 5 %s 2k'%s"
                .formatted(size - 2048, firstExtent - 1024, disk));
        qemu.check(specimen.qemuFormat(), "disk", false);
    }

    /** Checks the content, changes it and the model alike, and checks again before and after reopening. */
    private void scribble(Specimen specimen, byte[] model, long seed) throws IOException {
        Random random = new Random(seed);
        MemorySegment whole = MemorySegment.ofArray(model);
        try (Image image = specimen.open(folder, ImageOptions.WRITABLE)) {
            assertSame(contentOf(image), model);
            for (int i = 0; i < 40; i++) {
                int length = 512 * (1 + random.nextInt(random.nextBoolean() ? 8 : 400));
                int offset = i % 2 == 0
                        ? 512 * random.nextInt((model.length - length) / 512 + 1)
                        : Specimen.MIDDLE - 512 * random.nextInt(500);
                MemorySegment range = whole.asSlice(offset, length);
                if (i % 8 == 7) {
                    discard(image, offset, range);
                } else {
                    byte[] data = new byte[length];
                    if (i % 5 != 0) {
                        random.nextBytes(data);
                    }
                    image.write(offset, range.copyFrom(MemorySegment.ofArray(data)));
                }
            }
            assertSame(contentOf(image), model);
        }
        assertSame(contentOf(specimen), model);
    }

    private static void discard(Image image, int offset, MemorySegment model) throws IOException {
        byte[] before = model.toArray(JAVA_BYTE);
        image.discard(offset, model.byteSize());
        image.read(offset, model);
        byte[] after = model.toArray(JAVA_BYTE);
        assertThat(IntStream.range(0, after.length).allMatch(i -> after[i] == 0 || after[i] == before[i]))
                .isTrue();
    }

    private byte[] contentOf(Specimen specimen) throws IOException {
        try (Image image = specimen.open(folder, ImageOptions.READ_ONLY)) {
            return contentOf(image);
        }
    }

    private static byte[] contentOf(Image image) throws IOException {
        byte[] content = new byte[(int) image.size()];
        image.read(0, MemorySegment.ofArray(content));
        return content;
    }

    private static void assertSame(byte[] actual, byte[] expected) {
        assertThat(Arrays.mismatch(actual, expected))
                .as("the first byte that differs")
                .isEqualTo(-1);
    }
}
