package org.backplane.drivers.diskimage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.machine.Machine;
import org.backplane.image.NewImage;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** On a small file system of its own, which only root can mount. */
class FullDiskTest {
    private static final int SIZE = 64 << 20;

    @TempDir
    Path folder;

    private boolean mounted;

    /** What the first write after the disk has filled up needs room for. */
    enum Need {
        IMAGE,
        SNAPSHOT,
        SAVE
    }

    @BeforeEach
    void mount() throws Exception {
        mounted = succeeds("mount", "-t", "tmpfs", "-o", "size=8M", "tmpfs", folder.toString());
        assumeTrue(mounted, "cannot mount a tmpfs");
    }

    @AfterEach
    void unmount() throws Exception {
        assertThat(!mounted || succeeds("umount", folder.toString()))
                .as("no file is left open")
                .isTrue();
    }

    @ParameterizedTest
    @EnumSource
    void theMachineWaitsForRoomAndLosesNothing(Need need, @TempDir Path elsewhere) throws IOException {
        Path image = folder.resolve("disk.raw");
        NewImage.at(image).create(SIZE);
        byte[] data = new byte[Blocks.SIZE];
        new Random(1).nextBytes(data);
        try (Host host = new Host()) {
            Machine machine = host.start("one", image);
            host.write(machine, 0, "before");
            if (need == Need.SNAPSHOT) {
                machine.snapshots().take("before");
            } else if (need == Need.SAVE) {
                machine.save(elsewhere.resolve("saved"));
            }
            Path ballast = Files.write(
                    folder.resolve("ballast"), new byte[(int) folder.toFile().getUsableSpace()]);

            assertThat(host.tryWrite(machine, 0, data)).isEqualTo(BlockStatus.AGAIN);
            host.bench.await(() -> machine.status() == Machine.Status.PAUSED);
            assertThat(machine.pauseReason().orElseThrow()).contains("the host's disk is full", folder.toString());
            Files.delete(ballast);
            host.bench.await(() -> machine.status() == Machine.Status.RUNNING);
            host.write(machine, 0, data);

            assertThat(host.read(machine, 0, data.length)).isEqualTo(data);
            if (need == Need.SNAPSHOT) {
                machine.snapshots().revert("before");
                assertThat(host.text(machine, 0)).isEqualTo("before");
            } else if (need == Need.SAVE) {
                assertThat(host.text(host.restore("restored", elsewhere.resolve("saved")), 0))
                        .isEqualTo("before");
            }
        }
    }

    @Test
    void aRevertThatRunsOutOfRoomLeavesTheDiskAsItWas() throws IOException {
        Path image = folder.resolve("disk.raw");
        NewImage.at(image).create(SIZE);
        byte[] data = new byte[8 * Blocks.SIZE];
        new Random(1).nextBytes(data);
        try (Host host = new Host()) {
            Machine machine = host.start("one", image);
            machine.snapshots().take("empty");
            host.write(machine, 0, data);
            Files.write(
                    folder.resolve("ballast"), new byte[(int) folder.toFile().getUsableSpace() - data.length / 2]);

            assertThatThrownBy(() -> machine.snapshots().revert("empty")).hasMessageContaining("no room is left");

            assertThat(host.read(machine, 0, data.length)).isEqualTo(data);
        }
    }

    private static boolean succeeds(String... command) throws IOException, InterruptedException {
        return new ProcessBuilder(command).inheritIO().start().waitFor() == 0;
    }
}
