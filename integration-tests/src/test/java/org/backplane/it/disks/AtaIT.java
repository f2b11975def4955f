package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Linux's ahci, ata_piix, sd and sr. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class AtaIT {
    private static final int MIB = 1 << 20;

    /** Shell functions for the block device at a LUN. A disk's serial number is its device and its LUN. */
    private static final String FUNCTIONS = """
            find_disk() {
                for d in /sys/block/sd*; do
                    grep -qs "$1" $d/device/vpd_pg80 && [ -b /dev/${d##*/} ] && echo ${d##*/}
                done | grep .
            }
            disk() { until find_disk "$1"; do sleep 0.1; done; }
            cdrom() { until ls /sys/bus/pci/drivers/$1/0*/ata*/host*/target*/*/block | grep ^sr; do sleep 0.1; done; }
            """;

    private Path folder;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot(@TempDir Path scratch) throws Exception {
        folder = scratch;
        backplane = Backplane.start();
        guest = backplane.boot(
                "--with", "e2fsprogs,fio",
                "--disk", image("ahci0-0", 8) + ",bus=ahci",
                "--disk", image("piix-ide0-0", 8) + ",bus=ide",
                "--cdrom", image("ahci.iso", 1) + ",bus=ahci",
                "--cdrom", image("ata_piix.iso", 1) + ",bus=ide");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    private Path image(String name, int mebibytes) throws IOException {
        byte[] bytes = new byte[mebibytes * MIB];
        new Random(name.hashCode()).nextBytes(bytes);
        return Files.write(folder.resolve(name + (name.contains(".") ? "" : ".img")), bytes);
    }

    private String run(String script) throws Exception {
        return guest.run(FUNCTIONS + script).text().strip();
    }

    private void shell(String line) throws IOException {
        backplane.shell(line).text();
    }

    private void assertGuestReads(String device, String file) throws Exception {
        byte[] digest = MessageDigest.getInstance("MD5").digest(Files.readAllBytes(folder.resolve(file)));
        assertThat(run("dd if=/dev/%s bs=1M iflag=direct status=none | md5sum".formatted(device)))
                .startsWith(HexFormat.of().formatHex(digest));
    }

    @Test
    void theDriversUseAllThatIsOffered() throws Exception {
        assertThat(run("disk ahci0-0; disk piix-ide0-0; dmesg | grep ' ata[0-9]'; grep ahci /proc/interrupts"))
                .contains("NCQ (depth 32)", "ATAPI: Backplane CD-ROM", "PCI-MSI");
        assertThat(run("cat /sys/bus/pci/devices/0000:00:01.1/ata*/link*/dev*/ata_device/*/xfer_mode"))
                .startsWith("XFER_UDMA_2");
    }

    @Test
    void randomWritesVerifyWhileTheBundleIsReplaced() throws Exception {
        String log = run("disk ahci0-0 >/dev/null; disk piix-ide0-0 >/dev/null; dmesg | grep ' ata[0-9]'");
        run("""
            a=$(disk ahci0-0) b=$(disk piix-ide0-0)
            writes() { awk '{ print $5 }' /sys/block/$1/stat; }
            before=$(writes $a)
            (
                while [ ! -e /tmp/enough ] && fio --direct=1 --ioengine=libaio --iodepth=32 --rw=randwrite \\
                        --bsrange=512-256k --verify=crc32c --size=2m --randrepeat=0 --thread \\
                        --name=a --filename=/dev/$a --name=b --filename=/dev/$b; do :; done
                [ -e /tmp/enough ] && ! grep 'err= *[1-9]' /tmp/log
                echo $? >/tmp/status
            ) >/tmp/log 2>&1 &
            until [ $(writes $a) -gt $before ]; do sleep 0.1; done
            """);
        for (int version = 2; version <= 4; version++) {
            Path jar = Files.write(folder.resolve("ata.jar"), Jars.version("device-ata", version));
            shell("update org.backplane.device.ata '" + jar + "'");
        }

        assertThat(run("touch /tmp/enough; until [ -s /tmp/status ]; do sleep 0.1; done; cat /tmp/status /tmp/log"))
                .startsWith("0\n");
        assertThat(run("dmesg | grep ' ata[0-9]'")).isEqualTo(log);
        assertThat(guest.machine().inspect("ahci0").report().origin().version()).isEqualTo("4.0.0");
        assertGuestReads(run("disk ahci0-0"), "ahci0-0.img");
        assertGuestReads(run("disk piix-ide0-0"), "piix-ide0-0.img");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ahci0-0", "piix-ide0-0"})
    void aDiscardReachesTheFile(String serial) throws Exception {
        run("d=/dev/$(disk %s); yes | dd of=$d bs=4k count=768 conv=fsync iflag=fullblock; blkdiscard -o %d -l %d $d"
                .formatted(serial, MIB, MIB));

        byte[] bytes = Files.readAllBytes(folder.resolve(serial + ".img"));
        assertThat(Arrays.copyOfRange(bytes, MIB, 2 * MIB)).isEqualTo(new byte[MIB]);
        assertThat(bytes[MIB - 2]).isEqualTo(bytes[2 * MIB]).isEqualTo((byte) 'y');
    }

    @ParameterizedTest
    @CsvSource({"ahci0-0, disk0", "piix-ide0-0, disk1"})
    void theKernelLearnsWhichSectorIsBad(String serial, String chain) throws Exception {
        String disk = run("disk " + serial);
        shell("pdm:insert default " + chain + " faults read-errors=4101-4102");
        String log = run("dd if=/dev/%s of=/dev/null bs=64k skip=32 count=1 iflag=direct; dmesg".formatted(disk));
        shell("pdm:remove default " + chain + " faults");

        assertThat(log).contains("I/O error, dev " + disk + ", sector 4101 ");
        assertGuestReads(disk, serial + ".img");
    }

    @ParameterizedTest
    @CsvSource({"ahci, cdrom0", "ata_piix, cdrom1"})
    void aDiscIsChangedAndEjected(String driver, String chain) throws Exception {
        String drive = run("cdrom " + driver);
        assertGuestReads(drive, driver + ".iso");

        shell("disk:change default %s '%s'".formatted(chain, image(driver + "-next.iso", 2)));
        assertGuestReads(drive, driver + "-next.iso");

        // With these settings, closing the device opens the tray, and opening the device leaves the tray alone.
        assertThat(run("""
                cd /proc/sys/dev/cdrom; echo 1 >autoeject; echo 0 >autoclose
                head -c 1 /dev/%1$s >/dev/null; head -c 1 /dev/%1$s 2>&1
                echo 0 >autoeject; echo 1 >autoclose
                """.formatted(drive))).contains("No medium found");
        // Linux takes the size before it closes the tray, so the open that does so finds the disc empty.
        run(": </dev/" + drive);
        assertGuestReads(drive, driver + "-next.iso");

        shell("disk:eject default " + chain);
        assertThat(run("! head -c 1 /dev/" + drive + " 2>&1")).contains("No medium found");
    }

    /** Linux tries for ten seconds before it gives a disk up. */
    @Test
    void aDiskIsPluggedAndUnplugged() throws Exception {
        shell("pdm:replace default ahci0/4 disk-image 'file=" + image("plugged", 1) + "'");
        String disk = run("disk ahci0-4.1");
        assertGuestReads(disk, "plugged.img");

        shell("pdm:remove default ahci0/4 disk-image");
        assertThat(run("while [ -e /sys/block/%s ]; do sleep 0.1; done; dmesg".formatted(disk)))
                .contains("disable device");
    }
}
