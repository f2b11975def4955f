package org.backplane.it.disks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's stock nvme and floppy drivers, judged by the files on the host. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class NvmeAndFloppyIT {
    private Path folder;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        backplane = Backplane.start();
        guest = backplane.boot(
                "--firmware", "none",
                "--device", "nvme,serial=bays,namespaces=2",
                "--disk", image("nvme.img", 4096) + ",bus=nvme,serial=first",
                "--disk", image("a.img", 1440) + ",bus=floppy",
                "--disk", image("b.img", 360) + ",bus=floppy,readonly");
    }

    @AfterEach
    void theKernelHasHadNoTrouble() throws Exception {
        assertThat(guest.run("dmesg").text())
                .doesNotContain("Call Trace", "timeout", "unexpected interrupt", "ACPI Error");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void theDisksHoldWhatTheirFilesDo() throws Exception {
        assertGuestReads(namespace("first", 1), "nvme.img");
        assertGuestReads("/dev/fd1", "b.img");
        assertThat(guest.run("dd if=/dev/zero of=/dev/fd1 count=1").errors()).contains("Read-only");
        assertThat(guest.run("dmesg").text()).contains("fd0 is 1.44M, fd1 is 360K", "82077");
    }

    @Test
    void whatIsDiscardedLeavesTheFile() throws Exception {
        String disk = namespace("first", 1);
        byte[] expected = contents("nvme.img");
        Arrays.fill(expected, 3 << 20, (3 << 20) + (512 << 10), (byte) 0);

        guest.run("blkdiscard -o %d -l %d %s".formatted(3 << 20, 512 << 10, disk))
                .text();

        assertThat(contents("nvme.img")).isEqualTo(expected);
    }

    @Test
    void aNamespaceComesGrowsAndGoes() throws Exception {
        String chain = guest.machine().devices().stream()
                        .filter(device -> "bays".equals(device.settings().get("serial")))
                        .findFirst()
                        .orElseThrow()
                        .name()
                + "/1";
        shell("disk:change default %s '%s'", chain, image("small.img", 64));
        String disk = namespace("bays", 2);
        assertGuestReads(disk, "small.img");

        shell("disk:change default %s '%s'", chain, image("large.img", 128));
        waitInGuest("[ $(blockdev --getsz %s) = 256 ]".formatted(disk));
        assertGuestReads(disk, "large.img");

        shell("disk:eject default %s", chain);
        waitInGuest("[ ! -e %s ]".formatted(disk));
    }

    @Test
    void aControllerIsPluggedInResetAndUnplugged() throws Exception {
        String chain = shell("disk:attach default '%s,bus=nvme,serial=late'", image("late.img", 256));
        String disk = namespace("late", 1);
        guest.run("echo 1 >/sys/block/$(basename %1$s)/device/reset_controller && printf kept | dd of=%1$s conv=fsync"
                        .formatted(disk))
                .text();
        assertGuestReads(disk, "late.img");

        shell("disk:detach default %s", chain);

        waitInGuest("[ ! -e %s ]".formatted(disk));
        assertThat(contents("late.img")).startsWith("kept".getBytes(UTF_8));
    }

    @Test
    void theGuestNoticesAnotherDisketteAndItsDensity() throws Exception {
        assertGuestReads("/dev/fd0", "a.img");
        shell("disk:change default floppy0/0 '%s'", image("720.img", 720));
        try {
            assertGuestReads("/dev/fd0", "720.img");
            shell("disk:eject default floppy0/0");
            assertThat(guest.run("head -c 1 /dev/fd0").errors()).contains("No such device");
        } finally {
            shell("disk:change default floppy0/0 '%s'", folder.resolve("a.img"));
        }
    }

    @Test
    void copiesStayRightWhileTheBundlesAreReplacedAndInAFork() throws Exception {
        String disk = namespace("first", 1);
        guest.run("""
                copy() {
                    until [ -e /tmp/stop ]; do
                        head -c $2 /dev/urandom >/tmp/$3
                        dd if=/tmp/$3 of=$1 bs=$2 oflag=direct status=none &&
                            dd if=$1 bs=$2 count=1 iflag=direct status=none | cmp - /tmp/$3 || echo "$3 differs"
                        : >/tmp/$3.started
                    done
                }
                (copy %s 1048576 nvme & copy /dev/fd0 36864 floppy; wait; : >/tmp/stopped) >/tmp/log 2>&1 &
                """.formatted(disk)).text();
        waitInGuest("[ -e /tmp/nvme.started -a -e /tmp/floppy.started ]");
        // Commands are then under way most of the time.
        shell("pdm:insert default disk0 faults latency=50ms; pdm:insert default disk1 faults latency=2ms");
        for (String bundle : List.of("nvme", "floppy", "pc")) {
            Path jar = Files.write(folder.resolve(bundle + ".jar"), Jars.version("device-" + bundle, 2));
            shell("update org.backplane.device.%s '%s'", bundle, jar);
        }
        for (String device : List.of("nvme0", "floppy0", "dma0")) {
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> guest.machine()
                            .inspect(device)
                            .report()
                            .origin()
                            .version()
                            .equals("2.0.0"));
        }

        String stop = ": >/tmp/stop; until [ -e /tmp/stopped ]; do sleep 0.1; done; cat /tmp/log";
        try (Guest fork = guest.fork("copy")) {
            assertThat(guest.run(stop).text()).isEmpty();
            assertThat(fork.run(stop).text()).isEmpty();
        }
        shell("pdm:remove default disk0 faults; pdm:remove default disk1 faults");
        assertThat(guest.run("md5sum </tmp/nvme; md5sum </tmp/floppy").text())
                .contains(
                        md5(Arrays.copyOf(contents("nvme.img"), 1_048_576)),
                        md5(Arrays.copyOf(contents("a.img"), 36_864)));
    }

    private Path image(String name, int kibibytes) throws IOException {
        byte[] bytes = new byte[kibibytes << 10];
        new Random(name.hashCode()).nextBytes(bytes);
        return Files.write(folder.resolve(name), bytes);
    }

    private byte[] contents(String file) throws IOException {
        return Files.readAllBytes(folder.resolve(file));
    }

    /** Waits for it, and returns its node. Linux numbers controllers and namespaces as it finds them. */
    private String namespace(String serial, int id) throws Exception {
        return guest.run("""
                while :; do
                    for disk in /sys/block/nvme*; do
                        node=/dev/${disk##*/}
                        grep -qs '^%s ' $disk/device/serial && grep -qsx %d $disk/nsid && [ -e $node ] && echo $node && exit
                    done
                    sleep 0.1
                done
                """.formatted(serial, id)).text();
    }

    private void assertGuestReads(String device, String file) throws Exception {
        assertThat(guest.run("md5sum " + device).text()).startsWith(md5(contents(file)));
    }

    private void waitInGuest(String condition) throws Exception {
        guest.run("until " + condition + "; do sleep 0.1; done").text();
    }

    @SuppressWarnings("AnnotateFormatMethod")
    private String shell(String line, Object... arguments) throws IOException {
        return backplane.shell(line.formatted(arguments)).text();
    }

    private static String md5(byte[] bytes) throws NoSuchAlgorithmException {
        return HexFormat.of().formatHex(MessageDigest.getInstance("MD5").digest(bytes));
    }
}
