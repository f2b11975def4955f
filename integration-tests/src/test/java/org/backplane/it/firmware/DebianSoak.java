package org.backplane.it.firmware;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.firmware.Consoles.ask;
import static org.backplane.it.firmware.Consoles.awaitPowerOff;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Debian as people install and run it. The first run downloads 300 MB, and makes a system with mmdebstrap. */
class DebianSoak {
    private static final Duration PATIENCE = Duration.ofMinutes(15);

    @AutoClose
    private Backplane backplane;

    @TempDir
    Path folder;

    @BeforeEach
    void start() throws IOException {
        backplane = Backplane.start();
    }

    @Test
    void theNetbootInstallerAsksItsFirstQuestion() throws Exception {
        BootMedia media = new BootMedia(folder);
        Path installer = media.unpacked("debian-installer-12-netboot-amd64")
                .resolve("usr/lib/debian-installer/images/12/amd64/text/debian-installer/amd64");
        Path cd = media.with("linux", installer.resolve("linux"))
                .with("initrd.gz", installer.resolve("initrd.gz"))
                .isolinuxCd("""
                default install
                label install
                    linux linux
                    append initrd=initrd.gz console=ttyS0
                """);
        Guest guest = backplane.boot("--memory", "1G", "--cdrom", cd.toString()).timeout(PATIENCE);

        guest.waitFor("Select a language");
        guest.waitFor("English");
        guest.waitFor("<Enter> activates buttons");
        guest.type("\r");
        guest.waitFor("Select your location");
    }

    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({"bios, virtio", "efi, nvme"})
    void aWholeSystemStartsWithNoFailedUnitAndStopsCleanly(String firmware, String bus) throws Exception {
        BootMedia media = new BootMedia(folder);
        Path disk = media.debianDisk();
        Guest guest = backplane
                .boot("--memory", "1G", "--firmware", firmware, "--disk", disk + ",bus=" + bus)
                .timeout(PATIENCE);
        guest.waitFor("debian login: ");
        guest.type("root\n");
        guest.waitFor("root@debian:~# ");

        assertThat(ask(guest, "systemctl is-system-running --wait; systemctl --failed --no-legend"))
                .isEqualTo("running");
        guest.type("poweroff\n");
        awaitPowerOff(guest);
        media.checkFileSystem(disk);
    }
}
