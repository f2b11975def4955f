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
import java.util.Arrays;
import java.util.SplittableRandom;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.*;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MergeTest extends InFolder {
    private static final int SIZE = 8 * MIB;

    @ParameterizedTest
    @CsvSource({"qcow2, raw", "qcow2, qcow2", "qcow2, vdi", "vdi, vdi", "vhd, vhd", "vmdk, vmdk"})
    void dataAndZerosReachTheParent(String format, String parentFormat) throws IOException {
        Path base = create("base." + parentFormat, SIZE);
        write(base, 0, random(1, 7 * MIB));
        Path child = createChild("child." + format, base);
        scribble(child);
        byte[] expected = contents(child);
        assertThat(Arrays.copyOfRange(expected, 2 * MIB, 4 * MIB)).isEqualTo(new byte[2 * MIB]);
        Files.write(file("expected.raw"), expected);

        assertThat(Merge.intoParent(child, READ_ONLY, Progress.NONE)).isEqualTo(base.toRealPath());

        qemuImg("compare -F " + parentFormat.replace("vhd", "vpc") + " expected.raw base." + parentFormat);
        assertThat(names()).hasSize(3);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void zerosOverAGrandparentStayZeros(String format) throws IOException {
        Path base = create("base." + format, SIZE);
        write(base, 0, random(2, SIZE));
        byte[] untouched = Files.readAllBytes(base);
        Path middle = createChild("middle." + format, base);
        Path child = createChild("child." + format, middle);
        scribble(child);
        byte[] expected = contents(child);

        Merge.intoParent(child, READ_ONLY, Progress.NONE);

        assertThat(contents(middle)).isEqualTo(expected);
        assertThat(Files.readAllBytes(base)).isEqualTo(untouched);
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void aMergeThatIsCutShortLosesNothingAndIsRunAgain(String format) throws IOException {
        Path base = create("base." + format, SIZE);
        Path child = createChild("child." + format, base);
        write(child, 0, random(3, MIB));
        write(child, 6 * MIB, random(4, MIB));
        byte[] expected = contents(child);
        Progress failing = (_, _, _) -> {
            throw new IllegalStateException("cut short");
        };

        assertThatThrownBy(() -> Merge.intoParent(child, READ_ONLY, failing)).hasMessage("cut short");
        assertThat(contents(child)).isEqualTo(expected);

        Merge.intoParent(child, READ_ONLY, Progress.NONE);
        assertThat(contents(base)).isEqualTo(expected);
    }

    @Test
    void whatCannotBeMergedIsRefused() throws IOException {
        Path base = create("base.qcow2", MIB);
        qemuImg("create -f qcow2 -b base.qcow2 -F qcow2 larger.qcow2 2M");
        Path child = createChild("child.qcow2", base);

        assertNotMerged(base, "no parent");
        assertNotMerged(file("larger.qcow2"), "larger than its parent");
        try (Image _ = Image.open(file("larger.qcow2"), WRITABLE)) {
            assertNotMerged(child, "in use");
        }
    }

    private static void assertNotMerged(Path child, String cause) {
        assertThatThrownBy(() -> Merge.intoParent(child, READ_ONLY, Progress.NONE))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    /** Leaves data, written zeros and discarded ranges, both of whole blocks and within them. */
    private static void scribble(Path file) throws IOException {
        SplittableRandom random = new SplittableRandom(5);
        try (Image image = Image.open(file, WRITABLE)) {
            for (int turn = 0; turn < 12; turn++) {
                int length = 512 * random.nextInt(1, 300);
                byte[] data = turn % 2 == 0 ? new byte[length] : random(turn, length);
                image.write(512L * random.nextInt((SIZE - length) / 512), MemorySegment.ofArray(data));
            }
            image.write(2 * MIB, MemorySegment.ofArray(new byte[2 * MIB]));
            image.discard(4 * MIB, 2 * MIB);
        }
    }
}
