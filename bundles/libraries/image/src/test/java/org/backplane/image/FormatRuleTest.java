package org.backplane.image;

import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.image.ImageOptions.READ_ONLY;
import static org.backplane.image.ImageOptions.WRITABLE;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.Arrays;
import org.backplane.api.guest.Progress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatRuleTest extends InFolder {
    @ParameterizedTest
    @CsvSource({
        "cloud.img, qcow2, qcow2",
        "LOUD.VDI, vdi, vdi",
        "bare, vmdk, vmdk",
        "fixed.bin, vpc -o subformat=fixed, vhd",
        "plain.img, raw, raw",
        "a.b.c, raw, raw"
    })
    void ordinaryFilesAreRecognised(String name, String qemuFormat, String format) throws IOException {
        qemuImg("create -f " + qemuFormat + " " + name + " 1M");

        assertThat(formatOf(file(name))).isEqualTo(format);
    }

    @ParameterizedTest
    @ValueSource(strings = {"disk.raw", "HYBRID.ISO", "disk-flat.vmdk", "disk-f001.vmdk"})
    void aNameThatMeansRawTakesAnyData(String name) throws IOException {
        Path disk = Files.write(file(name), new byte[MIB]);
        write(disk, 0, firstSector("qcow2"));
        write(disk, MIB - 512, vhdFooter());

        assertThat(formatOf(disk)).isEqualTo("raw");
        assertThat(formatOf(Files.createSymbolicLink(file("link.img"), disk))).isEqualTo("raw");
        assertThat(contents(disk)).startsWith(firstSector("qcow2"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void aProbedImageRefusesAHeader(String format) throws IOException {
        Path disk = create("disk.img", MIB);
        byte[] header = firstSector(format);

        assertThatIOException()
                .isThrownBy(() -> write(disk, 0, header))
                .withMessageContainingAll("disk.img", format, ".raw");
        write(disk, 512, header);
        write(disk, 0, random(1, 512));
        assertThat(formatOf(disk)).isEqualTo("raw");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 100})
    void aProbedImageRefusesAFooterWhereverTheFileEnds(int missing) throws IOException {
        Path disk = Files.write(file("disk"), new byte[MIB - missing]);
        byte[] footer = vhdFooter();

        assertThatIOException().isThrownBy(() -> write(disk, MIB - 512, footer)).withMessageContaining("vhd");
        assertThat(disk).hasBinaryContent(new byte[MIB - missing]);
    }

    @Test
    void anImageStatedToBeRawTakesAHeaderAndIsRawNextTime() throws IOException {
        assumeTrue(Files.getFileStore(folder).supportsFileAttributeView(UserDefinedFileAttributeView.class));
        Path disk = create("disk.img", MIB);
        try (Image image = Image.open(disk, WRITABLE.withFormat("raw"))) {
            image.write(0, MemorySegment.ofArray(firstSector("qcow2")));
        }
        try (Image image = Image.open(disk, READ_ONLY)) {
            Conversion.convert(image, NewImage.at(file("copy.img")), Progress.NONE);
        }

        assertThat(formatOf(disk)).isEqualTo("raw");
        assertThat(formatOf(file("copy.img"))).isEqualTo("raw");
        assertThat(contents(file("copy.img"))).hasSize(MIB).startsWith(firstSector("qcow2"));
    }

    @Test
    void aFixedVhdIsNotTakenForWhatItsGuestWrote() throws IOException {
        NewImage.at(file("disk.vhd")).withVariant("fixed").create(MIB);
        write(file("disk.vhd"), 0, firstSector("qcow2"));

        assertThat(formatOf(file("disk.vhd"))).isEqualTo("vhd");
        Path renamed = Files.move(file("disk.vhd"), file("disk.img"));
        assertRefused(renamed, "qcow2", "vhd", "format");
        assertThat(contents(renamed, READ_ONLY.withFormat("vhd"))).startsWith(firstSector("qcow2"));
    }

    @Test
    void aRawParentIsRawBecauseItsChildSaysSo() throws IOException {
        Files.write(file("base.img"), Arrays.copyOf(firstSector("qcow2"), MIB));
        qemuImg("create -f qcow2 -b base.img -F raw child.qcow2");

        assertThat(contents(file("child.qcow2"))).isEqualTo(Files.readAllBytes(file("base.img")));
    }

    @Test
    void aFileThatEndsWithinASectorIsFilledUpWithZeros() throws IOException {
        byte[] data = random(2, 40_001);
        Path disk = Files.write(file("odd.iso"), data);

        assertThat(contents(disk)).isEqualTo(Arrays.copyOf(data, 79 * 512));
        assertThat(disk).hasSize(data.length);
    }

    @Test
    void whatIsNoImageIsRefusedByName() throws IOException {
        assertRefused(file("absent.img"), "absent.img", "no such file");
        assertRefused(folder, "is a folder");
        assertRefused(Files.createFile(file("empty.img")), "empty.img", "is empty");
        assertRefused(Files.write(file("new.vhdx"), new byte[512]), "new.vhdx", "not supported");
        assertRefused(Files.move(create("a.vdi", MIB), file("a.qcow2")), "a.qcow2", "looks like vdi");
        assertRefused(create("b.raw", MIB), READ_ONLY.withFormat("qcow3"), "qcow3", "qcow2");
        assertThat(Tools.attempt(folder, "mkfifo", "pipe.img").status()).isZero();
        assertRefused(file("pipe.img"), "pipe.img", "no ordinary file");
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void aLostHeaderDoesNotMakeAnImageRaw(String format) throws IOException {
        assertRefused(Files.write(file("disk." + format), random(3, MIB)), "disk." + format);
    }

    private byte[] firstSector(String format) throws IOException {
        Path sample = file("sample." + format);
        return Arrays.copyOf(Files.readAllBytes(Files.exists(sample) ? sample : create("sample." + format, MIB)), 512);
    }

    /** That of a fixed image which is a mebibyte long with it. */
    private byte[] vhdFooter() throws IOException {
        qemuImg("create -f vpc -o subformat=fixed,force_size=on footer.vhd " + (MIB - 512));
        return Arrays.copyOfRange(Files.readAllBytes(file("footer.vhd")), MIB - 512, MIB);
    }
}
