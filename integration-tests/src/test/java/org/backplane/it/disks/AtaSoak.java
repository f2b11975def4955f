package org.backplane.it.disks;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Linux without DMA for disks and without MSI, forked and reverted while it writes to both controllers. */
class AtaSoak {
    private static final String FINISH = """
            touch /tmp/enough; until [ -s /tmp/status ]; do sleep 0.1; done
            cat /tmp/status /tmp/log; dmesg | grep ' ata[0-9]'; grep ahci /proc/interrupts
            cat /sys/bus/pci/devices/0000:00:01.1/ata*/link*/dev*/ata_device/*/xfer_mode
            """;

    @Test
    void writesInFlightSurviveAForkAndARevert(@TempDir Path folder) throws Exception {
        Path sata = Files.write(folder.resolve("sata.img"), new byte[4 << 20]);
        Path ide = Files.write(folder.resolve("ide.img"), new byte[4 << 20]);
        try (Backplane backplane = Backplane.start();
                Guest guest = backplane.boot(
                        "--with",
                        "e2fsprogs,fio",
                        "--append",
                        "libata.dma=2 pci=nomsi",
                        "--disk",
                        sata + ",bus=ahci",
                        "--disk",
                        ide + ",bus=ide")) {
            guest.run("""
                    until [ -b /dev/sda -a -b /dev/sdb ]; do sleep 0.1; done
                    (
                        while [ ! -e /tmp/enough ] && fio --direct=1 --ioengine=libaio --iodepth=8 --rw=randwrite \\
                                --bsrange=512-256k --verify=crc32c --randrepeat=0 --thread \\
                                --name=a --filename=/dev/sda --name=b --filename=/dev/sdb; do :; done
                        [ -e /tmp/enough ] && ! grep 'err= *[1-9]' /tmp/log
                        echo $? >/tmp/status
                    ) >/tmp/log 2>&1 &
                    until [ $(awk '{ print $5 }' /sys/block/sdb/stat) -gt 0 ]; do sleep 0.1; done
                    """).text();
            guest.snapshot("writing");
            try (Guest fork = guest.fork("copy")) {
                assertFinishesCleanly(fork);
            }
            assertFinishesCleanly(guest);
            guest.revert("writing");
            assertFinishesCleanly(guest);
        }
    }

    private static void assertFinishesCleanly(Guest guest) throws Exception {
        assertThat(guest.run(FINISH).text())
                .startsWith("0\n")
                .contains("configured for PIO4", "XFER_PIO_4", "IO-APIC")
                .doesNotContain("exception", "lost interrupt");
    }
}
