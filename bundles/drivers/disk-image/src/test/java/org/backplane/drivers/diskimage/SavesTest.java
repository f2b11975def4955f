package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.config.BadInputException;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.backplane.core.machine.VirtualMachine;
import org.backplane.image.NewImage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SavesTest extends WithImage {
    private Path saved;
    private Path undo;
    private Machine original;

    @BeforeEach
    void saveAndWriteOn() {
        saved = folder.resolve("saved");
        undo = image.resolveSibling("disk.raw.saves");
        original = host.start("original", image);
        host.write(original, 0, "at the save");
        original.save(saved);
        host.write(original, 0, "later");
    }

    @Test
    void aRestoredMachineGoesOnWithTheImageIfThatIsFree() throws IOException {
        original.powerOff();
        for (int time = 0; time < 2; time++) {
            Machine restored = host.restore("restored", saved);
            assertThat(textInImage(0)).isEqualTo("at the save");
            host.write(restored, 0, "restored");
            restored.powerOff();
            assertThat(textInImage(0)).isEqualTo("restored");
        }
    }

    @Test
    void besideTheOriginalItHasATemporaryDisk() throws IOException {
        try (Host other = new Host()) {
            Machine restored = other.restore("restored", saved);
            other.write(restored, 512, "private");
            host.write(original, SIZE - 512, "after the restore");

            assertThat(other.text(restored, 0)).isEqualTo("at the save");
            assertThat(other.text(restored, SIZE - 512)).isEmpty();
            assertThat(textInImage(512)).isEmpty();
            assertThat(restored.inspect("controller0").info())
                    .containsEntry("0/disk-image/writes", "go to a temporary overlay");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aChangeByAnotherProgramIsRefusedAndKept(boolean whileTheOriginalRuns) throws IOException {
        host.flush(original);
        if (whileTheOriginalRuns) {
            changeImageBehindItsBack();
            assertRefused(image + " has been changed");
            host.write(original, 512, "on top");
            original.powerOff();
        } else {
            original.powerOff();
            changeImageBehindItsBack();
        }

        assertRefused(image + " has been changed");
        assertThat(textInImage(0)).isEqualTo("foreign");
    }

    @Test
    void aMachineThatBootsAnewEndsTheSavesWithItsFirstWrite() throws IOException {
        original.powerOff();
        host.start("only reads", image).powerOff();
        host.restore("restored", saved).powerOff();

        Machine anew = host.start("anew", image);
        host.write(anew, 0, "new work");
        anew.powerOff();

        assertThat(undo).doesNotExist();
        assertRefused(image + " has been changed");
        assertThat(textInImage(0)).isEqualTo("new work");
    }

    @Test
    void aMachineThatRunsOnASaveKeepsItsDiskWhenAnotherBootsAnew() {
        Machine beside = host.restore("beside", saved);
        original.powerOff();

        host.write(host.start("anew", image), SIZE - 512, "new work");

        assertThat(host.text(beside, SIZE - 512)).isEmpty();
        assertRefused(image + " has been changed");
    }

    @Test
    void aReadOnlyDiskMustBeUnchangedToo() throws IOException {
        original.powerOff();
        Machine reader = host.start("reader", image, "readonly");
        reader.save(saved);
        reader.powerOff();
        host.restore("restored", saved).powerOff();

        changeImageBehindItsBack();

        assertRefused(image + " has been changed");
    }

    @Test
    void aDamagedUndoFileIsRefusedBeforeTheImageIsTouched() throws IOException {
        original.powerOff();
        byte[] sound = Files.readAllBytes(undo);
        for (int place : new int[] {0, 8, 12, 20, 28, 44, 52, 63, 64, 72, 84, 92, 100, 104, sound.length - 1}) {
            byte[] damaged = sound.clone();
            damaged[place] ^= 1;
            Files.write(undo, damaged);
            assertRefused(undo.toString());
        }
        Files.write(undo, Arrays.copyOf(sound, sound.length - 1));
        assertRefused("cut off");
        Files.delete(undo);
        assertRefused(undo.toString());

        assertThat(textInImage(0)).isEqualTo("later");
    }

    @Test
    void anUndoFileThatALossOfPowerMayHaveTornIsRefused() throws IOException {
        original.powerOff();
        try (UndoFile file = UndoFile.open(undo, SIZE, true)) {
            file.update(file.header().busy(0, 2));
        }

        assertRefused("before this one restarted");
    }

    @Test
    void aStrangersFileInTheUndoFilesPlaceIsLeftAlone() throws IOException {
        original.powerOff();
        Files.writeString(undo, "precious");
        Machine machine = host.start("anew", image);
        host.write(machine, 0, "written");

        assertThatThrownBy(() -> machine.save(saved)).hasMessageContaining(undo + " is in the way");
        assertThat(undo).hasContent("precious");
    }

    @Test
    void aSaveAfterTheUndoFileWasDeletedMakesANewOne() throws IOException {
        Files.delete(undo);
        original.save(saved);
        host.write(original, 0, "still later");
        original.powerOff();

        assertThat(host.text(host.restore("restored", saved), 0)).isEqualTo("later");
    }

    @Test
    void aFirstSaveThatFailsLeavesNoUndoFile() throws IOException {
        Files.delete(undo);
        VirtualMachine machine = (VirtualMachine) original;

        machine.discard(machine.captureState(Occasion.SAVE));

        assertThat(undo).doesNotExist();
    }

    @ParameterizedTest
    @ValueSource(strings = {"qcow2", "vdi", "vhd", "vmdk"})
    void anotherProcessReadsASaveWhileTheOriginalFillsTheImage(String format) throws IOException {
        Path growing = folder.resolve("growing." + format);
        NewImage.at(growing).create(1L << 30);
        Machine writer = host.start("writer", growing);
        host.write(writer, 512, "at the save");
        writer.save(saved);
        long[] places = new Random(1)
                .longs(40, 0, 1 << 14)
                .map(block -> block * Blocks.SIZE)
                .toArray();
        try (Host other = new Host()) {
            Machine reader = other.restore("reader", saved);
            for (long place : places) {
                CompletableFuture<BlockStatus> write = host.submit(
                        writer,
                        BlockRequest.write(
                                place,
                                List.of(MemorySegment.ofArray(new byte[512]).fill((byte) 'x'))));
                do {
                    assertThat(other.text(reader, place) + other.text(reader, place ^ Blocks.SIZE))
                            .isEmpty();
                } while (!write.isDone());
                host.flush(writer);
            }
            assertThat(other.text(reader, 512)).isEqualTo("at the save");
        }
    }

    private void assertRefused(String cause) {
        assertThatThrownBy(() -> host.restore("refused", saved))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }
}
