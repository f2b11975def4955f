package org.backplane.image;

import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.image.ImageOptions.READ_ONLY;
import static org.backplane.image.ImageOptions.WRITABLE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConversionTest extends InFolder {
    static Stream<Arguments> everyVariant() {
        return Formats.all().stream()
                .flatMap(format -> format.variants().stream().map(variant -> Arguments.of(format.name(), variant)));
    }

    @ParameterizedTest
    @MethodSource("everyVariant")
    void aChainIsFlattenedAndQemuAgrees(String format, String variant) throws IOException {
        Path base = create("base.raw", 9 * MIB + 512);
        write(base, 512, random(1, 6 * MIB));
        Path child = createChild("child.qcow2", base);
        write(child, MIB + 512, new byte[2 * MIB]);
        write(child, 9 * MIB, random(2, 512));

        convert(child, NewImage.at(file("copy." + format)).withVariant(variant));
        convert(file("copy." + format), NewImage.at(file("back.raw")));

        qemuImg("compare -F " + format.replace("vhd", "vpc") + " child.qcow2 copy." + format);
        qemuImg("compare child.qcow2 back.raw");
        assertThat(names()).noneMatch(name -> name.startsWith("."));
    }

    @ParameterizedTest
    @ValueSource(strings = {"raw", "qcow2", "vdi", "vhd", "vmdk"})
    void zerosTakeNoRoomAndNoTime(String format) throws IOException {
        Path source = create("source.raw", 64L << 30);
        write(source, 0, new byte[16 * MIB]);
        write(source, 50L << 30, random(3, 512));

        convert(source, NewImage.at(file("copy." + format)));

        try (Image copy = Image.open(file("copy." + format), READ_ONLY)) {
            byte[] sector = new byte[512];
            copy.read(50L << 30, MemorySegment.ofArray(sector));
            assertThat(sector).isEqualTo(random(3, 512));
            assertThat(copy.members().getFirst().usedBytes()).isLessThan(12 * MIB);
        }
    }

    @Test
    void aFailureLeavesNothingAndKeepsWhatWasThere() throws IOException {
        Path source = Files.write(file("source.raw"), random(4, 8 * MIB));
        Path target = Files.writeString(file("target.vmdk"), "precious");
        Progress failing = (_, _, _) -> {
            throw new IllegalStateException("cut short");
        };

        try (Image image = Image.open(source, READ_ONLY)) {
            assertThatThrownBy(() -> Conversion.convert(image, new NewImage(target, null, "flat", true), failing))
                    .hasMessage("cut short");
        }

        assertThat(target).hasContent("precious");
        assertThat(names()).containsExactlyInAnyOrder("source.raw", "target.vmdk");
    }

    @Test
    void aFileIsReplacedOnlyWhenAskedAndUnused() throws IOException {
        Path source = Files.write(file("source.raw"), random(5, MIB));
        Path target = create("target.raw", 512);
        NewImage forced = new NewImage(target, null, null, true);

        assertThatThrownBy(() -> convert(source, NewImage.at(target))).hasMessageContainingAll("target.raw", "--force");
        assertThatThrownBy(() -> convert(target, forced)).hasMessageContaining("made from");
        try (Image _ = Image.open(target, WRITABLE)) {
            assertThatThrownBy(() -> convert(source, forced)).hasMessageContaining("in use");
        }
        assertThat(target).hasSize(512);

        Files.setPosixFilePermissions(target, PosixFilePermissions.fromString("rw-------"));
        convert(source, forced);
        assertThat(target).hasSameBinaryContentAs(source);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(target)))
                .isEqualTo("rw-------");
    }

    @Test
    void anExtentIsNotReplacedUnaskedEither() throws IOException {
        Path extent = Files.writeString(file("disk-flat.vmdk"), "precious");

        assertThatThrownBy(
                        () -> NewImage.at(file("disk.vmdk")).withVariant("flat").create(MIB))
                .hasMessageContaining("disk-flat.vmdk");
        assertThat(extent).hasContent("precious");
        assertThat(names()).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "a.raw, 0, size",
        "a.qcow2, 9000000000000000000, size",
        "a.vhd, 100000000000000, 2040 GiB",
        "a.txt, 512, --format",
        "absent/a.raw, 512, no folder"
    })
    void whatCannotBeMadeIsRefused(String name, long size, String cause) throws IOException {
        assertThatThrownBy(() -> NewImage.at(file(name)).create(size))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining("draft");
        assertThat(names()).isEmpty();
    }

    private static void convert(Path source, NewImage target) throws IOException {
        try (Image image = Image.open(source, READ_ONLY)) {
            Conversion.convert(image, target, Progress.NONE);
        }
    }
}
