package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.machine.Machines;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The filters between Linux and an image. Each test has forks of one guest, and plugs a disk into them. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DiskFiltersIT {
    private static final String FIRST_LINE = "dd if=/mnt/synced bs=4096 iflag=direct status=none | head -n 1";

    private Path folder;
    private Backplane backplane;
    private Guest booted;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        backplane = Backplane.start();
        booted = backplane.boot("--with", "e2fsprogs,fio");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    private String shell(String line) throws IOException {
        return backplane.shell(line).text();
    }

    private Path newImage(String name) throws IOException {
        return Files.write(folder.resolve(name), new byte[16 << 20]);
    }

    private Guest forkWithDisk(String name, Path image, String... filters) throws Exception {
        Guest guest = booted.fork(name);
        shell("disk:attach %s '%s'".formatted(name, image));
        guest.run("until dd if=/dev/vda count=1 >/dev/null 2>&1; do sleep 0.1; done")
                .text();
        for (String filter : filters) {
            shell("pdm:insert %s disk0 %s".formatted(name, filter));
        }
        return guest;
    }

    private static String firstLine(Guest guest) throws Exception {
        return guest.run(FIRST_LINE).text();
    }

    @Test
    void ext4KeepsWhatWasSyncedAndCopiesOfTheMachineKeepTheRest() throws Exception {
        Path image = newImage("ext4.img");
        Path saved = folder.resolve("victim.saved");
        try (Guest victim = forkWithDisk("victim", image, "faults lose-unflushed", "cache")) {
            victim.run("""
                    set -e
                    mkfs.ext4 -q /dev/vda
                    mount -t ext4 -o commit=600,noinit_itable /dev/vda /mnt
                    yes old | head -c 4096 | dd of=/mnt/synced conv=fsync
                    yes new | head -c 4096 | dd of=/mnt/synced bs=4096 iflag=fullblock oflag=direct conv=notrunc
                    echo hello > /mnt/unsynced
                    """).text();
            victim.machine().save(saved);
            shell("vm:start --name restored --restore '%s'".formatted(saved));
            for (Guest copy : List.of(
                    victim.fork("copy"),
                    backplane.adopt(backplane.service(Machines.class).get("restored")))) {
                try (copy) {
                    assertThat(firstLine(copy)).isEqualTo("new");
                    assertThat(shell(
                                    "disk:cut %s disk0".formatted(copy.machine().name())))
                            .matches("[1-9]\\d+ bytes lost\\s*");
                    assertThat(firstLine(copy)).isEqualTo("old");
                }
            }
            assertThat(firstLine(victim)).isEqualTo("new");
            shell("vm:poweroff victim");
        }

        try (Guest examiner = forkWithDisk("examiner", image)) {
            assertThat(examiner.run("mount -t ext4 /dev/vda /mnt; ls /mnt; " + FIRST_LINE)
                            .text())
                    .isEqualToIgnoringWhitespace("lost+found synced old");
            assertThat(examiner.run("umount /mnt && e2fsck -fn /dev/vda").text())
                    .contains("12/");
        }
    }

    @Test
    void randomWritesVerifyWhileFiltersComeGoAndAreReplaced() throws Exception {
        try (Guest guest = forkWithDisk("busy", newImage("busy.img"), "faults lose-unflushed buffer=1M")) {
            shell("disk:cache 2");
            guest.run("""
                    (status=0; until [ -e /tmp/stop ] || [ $status != 0 ]; do
                        fio --name=j --filename=/dev/vda --direct=1 --ioengine=libaio --iodepth=16 --rw=randwrite \
                            --bsrange=512-128k --fsync=50 --verify=crc32c --randrepeat=0; status=$?
                    done; echo $status >/tmp/status) >/tmp/log 2>&1 &
                    """).text();
            Path jar = Files.write(folder.resolve("filters.jar"), Jars.version("driver-disk-filters", 2));
            for (String change : List.of(
                    "pdm:insert busy disk0 throttle rate=40M",
                    "pdm:insert busy disk0 cache",
                    "pdm:insert busy disk0 faults latency=1ms",
                    "update org.backplane.driver.disk.filters '%s'".formatted(jar),
                    "pdm:remove busy disk0 faults",
                    "pdm:remove busy disk0 cache")) {
                guest.run(
                                "s=$(cat /sys/block/vda/stat); until [ -s /tmp/status ] || [ \"$s\" != \"$(cat /sys/block/vda/stat)\" ]; do sleep 0.05; done")
                        .text();
                shell(change);
            }

            assertThat(guest.run(
                                    "touch /tmp/stop; until [ -s /tmp/status ]; do sleep 0.1; done; cat /tmp/status /tmp/log")
                            .text())
                    .startsWith("0\n");
            assertThat(shell("pdm:tree busy")).containsPattern("throttle +ready.* 2\\.0\\.0");
            assertThat(shell("disk:cache")).startsWith("0 of 2M");
        }
    }

    @Test
    void linuxSeesBadSectors() throws Exception {
        try (Guest guest =
                forkWithDisk("bad", newImage("bad.img"), "faults read-errors=807+816-824 write-errors=808")) {
            assertThat(guest.run("""
                            for n in 99 100 101 102 103 104; do
                                dd if=/dev/vda of=/dev/null bs=4096 skip=$n count=1 iflag=direct || echo read $n
                                dd if=/dev/zero of=/dev/vda bs=4096 seek=$n count=1 oflag=direct || echo write $n
                            done
                            """).text()).isEqualTo("read 100\nwrite 101\nread 102\nread 103");
            assertThatThrownBy(() -> shell("disk:cut bad disk0")).hasMessageContaining("has nothing to lose");
        }
    }
}
