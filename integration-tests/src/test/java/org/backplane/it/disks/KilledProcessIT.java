package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.disks.WritingGuest.tool;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.backplane.image.NewImage;
import org.backplane.it.cli.Running;
import org.backplane.testing.Result;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Nothing that a guest has flushed is lost, whatever becomes of the process or the host's disk. */
class KilledProcessIT {
    @TempDir
    Path folder;

    @Test
    void everyKindOfImageHasAllFlushedWrites() throws Exception {
        Kills kills = new Kills(folder);
        for (int seed = 1; seed <= 5; seed++) {
            kills.kill(seed);
        }
    }

    @Test
    void aSaveOutlastsTheKillButNotAChangeByAnotherProgram() throws Exception {
        Path disk = folder.resolve("disk.qcow2");
        NewImage.at(disk).create(Kills.SIZE);
        try (Running running = WritingGuest.start(folder, List.of(disk))) {
            Running.shell(folder, "vm:save default saved").text();
            running.type(" ");
            running.expect(WritingGuest.FLUSH);
            WritingGuest.kill(running);
        }

        Result restored = Running.shell(folder, "vm:start --restore saved; vm:poweroff default");
        assertThat(restored.errors()).contains("default writes to " + disk, "written since the save have been undone");
        assertThat(Arrays.mismatch(Kills.contentsOf(disk), new byte[Kills.SIZE]))
                .isEqualTo(-1);

        tool(folder, "qemu-io", "-c", "write 0 512", disk.toString()).text();
        Result refused = Running.complete(Running.backplane(folder, "run", "--restore", "saved"), "");
        assertThat(refused.errors()).hasLineCount(1).contains(disk + " has been changed");
        assertThat(refused.status()).isEqualTo(2);
    }

    @Test
    void aFullDiskPausesTheGuestWhichSeesNoError() throws Exception {
        Path small = Files.createDirectory(folder.resolve("small"));
        assumeTrue(
                tool(folder, "mount", "-t", "tmpfs", "-o", "size=2M", "tmpfs", "small")
                                .status()
                        == 0,
                "cannot mount a tmpfs");
        try {
            Path disk = small.resolve("disk.qcow2");
            NewImage.at(disk).create(Kills.SIZE);
            try (Running running = WritingGuest.start(folder, List.of(disk))) {
                running.type(" ");
                running.errors.waitFor(
                        Pattern.compile("default is paused until .*the host's disk is full"), Running.PATIENCE);
                assertThat(Running.shell(folder, "vm:list").text()).contains("paused", "no room is left in " + small);

                tool(folder, "mount", "-o", "remount,size=64M", "small").text();
                running.expect("00000100\n");

                int flushed = WritingGuest.kill(running);
                WritingGuest.assertHasFlushedWrites(disk, Kills.contentsOf(disk), 0, flushed);
            }
        } finally {
            tool(folder, "umount", "small").text();
        }
    }
}
