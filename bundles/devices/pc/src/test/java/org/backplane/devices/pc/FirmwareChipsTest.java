package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.SavedMachine;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.backplane.devices.pc.firmware.FirmwareRomType;
import org.backplane.devices.pc.firmware.FlashType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FirmwareChipsTest {
    private static final long FLASH = 0xffc0_0000L;

    @TempDir
    Path folder;

    @Test
    void theRomShowsBelowOneMebibyteAfterEachResetWithoutItsFile() throws IOException {
        byte[] image = new byte[260 << 10];
        image[4096] = 1;
        image[image.length - 16] = 2;
        Path file = Files.write(folder.resolve("bios"), image);
        try (Bench bench = Bench.of(new FirmwareRomType(), "image=" + file)) {
            Files.delete(file);
            bench.memory().write(0xf_fff0, 1, 9);
            bench.reload("firmware0");

            for (Machine machine :
                    List.of(bench.machine().fork("fork"), bench.copy("saved", Occasion.SAVE), bench.machine())) {
                machine.reset();
                assertThat(LongStream.of(0xfffc_0000L, 0xffff_fff0L, 0xf_fff0, 0xc_0000)
                                .map(address -> machine.memory().read(address, 1)))
                        .containsExactly(1L, 2L, 2L, 0L);
            }
        }
    }

    @Test
    void anImageThatDoesNotFillTheRomIsRefused() throws IOException {
        Path file = Files.write(folder.resolve("short"), new byte[4096]);

        assertThatThrownBy(() -> Bench.builder()
                        .containingFailures()
                        .device(new FirmwareRomType(), "image=" + file)
                        .start())
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("short", "256K");
    }

    @Test
    void programmingClearsBitsAndErasingSetsThoseOfOneBlock() {
        try (Bench bench = Bench.of(new FlashType(), "size=8K")) {
            program(bench, 4095, 0x3c);
            program(bench, 4095, 0x0f);
            program(bench, 4096, 0x12);
            bench.machine().reset();
            assertThat(bench.readMmio(FLASH + 4094, 4)).isEqualTo(0xff12_0cffL);

            write(bench, 4100, 0x20, 0xd0);
            assertThat(bench.readMmio(FLASH, 1)).as("ready").isEqualTo(0x80);
            write(bench, 0, 0x20, 0xff);
            assertThat(bench.readMmio(FLASH, 1)).as("a sequence error").isEqualTo(0xb0);
            write(bench, 0, 0x50, 0x70);
            assertThat(bench.readMmio(FLASH, 1)).isZero();
            write(bench, 0, 0xff);
            assertThat(bench.readMmio(FLASH + 4094, 4)).isEqualTo(0xffff_0cffL);
        }
    }

    @Test
    void aFileStartsAsTheImageAndFollowsTheChipIntoTheNextMachine() throws IOException {
        byte[] image = new byte[8192];
        Arrays.fill(image, (byte) 0x77);
        String[] settings = {"image=" + Files.write(folder.resolve("image"), image), "file=" + file()};
        try (Bench bench = Bench.of(new FlashType(), settings)) {
            program(bench, 0, 0x11);
            bench.await(() -> firstByteOf(file()) == 0x11);
            assertThatThrownBy(() -> Bench.of(new FlashType(), settings)).hasMessageContaining("in use");
            bench.reload("flash0");
            program(bench, 1, 0x22);
        }
        try (Bench bench = Bench.of(new FlashType(), settings)) {
            assertThat(bench.readMmio(FLASH, 4)).isEqualTo(0x7777_2211);
        }
        assertThat(folder.resolve("image")).hasBinaryContent(image);
    }

    @Test
    void aForkGetsAFileOfItsOwnAndARevertTakesTheFileBack() {
        try (Bench bench = Bench.of(new FlashType(), "file=" + file())) {
            program(bench, 0, 0x0f);
            bench.machine().snapshots().take("before");
            program(bench, 0, 0x01);
            bench.machine().fork("copy").powerOff();
            bench.machine().snapshots().revert("before");
        }

        assertThat(firstByteOf(file())).isEqualTo(0x0f);
        assertThat(firstByteOf(folder.resolve("vars@copy.fd"))).isEqualTo(0x01);
    }

    @Test
    void aRestoredMachineLeavesAFileThatHasChangedAloneAndMakesOneThatHasGone() throws IOException {
        Path saved = folder.resolve("saved");
        try (Bench bench = Bench.of(new FlashType(), "file=" + file())) {
            program(bench, 0, 0x0f);
            bench.machine().save(saved);
            program(bench, 0, 0x03);
            bench.machine().powerOff();

            restoreAndPowerOff(bench, saved);
            assertThat(firstByteOf(file())).isEqualTo(0x03);
            Files.delete(file());
            restoreAndPowerOff(bench, saved);
            assertThat(firstByteOf(file())).isEqualTo(0x0f);
        }
    }

    @Test
    void aFileOfAnotherSizeIsRefusedAndKept() throws IOException {
        Files.writeString(file(), "precious");

        assertThatThrownBy(() -> Bench.builder()
                        .containingFailures()
                        .device(new FlashType(), "file=" + file())
                        .start())
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("8 bytes");
        assertThat(file()).hasContent("precious");
    }

    private static void restoreAndPowerOff(Bench bench, Path file) {
        try (SavedMachine saved = bench.machines().open(file)) {
            saved.restore(saved.config()).powerOff();
        }
    }

    private Path file() {
        return folder.resolve("vars.fd");
    }

    private static int firstByteOf(Path file) {
        try (InputStream bytes = Files.newInputStream(file)) {
            return bytes.read();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void program(Bench bench, int offset, int value) {
        write(bench, offset, 0x10, value, 0xff);
    }

    private static void write(Bench bench, int offset, int... bytes) {
        for (int value : bytes) {
            bench.writeMmio(FLASH + offset, 1, value);
        }
    }
}
