package org.backplane.it.firmware;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.it.firmware.Consoles.PATIENCE;
import static org.backplane.it.firmware.Consoles.ask;
import static org.backplane.it.firmware.Consoles.awaitPowerOff;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import org.backplane.api.display.Area;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Progress;
import org.backplane.it.screen.Terminal;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Debian's boot loaders on Debian's firmware, and what they load. */
class BootLoadersIT {
    private static final String CHECK_AND_HALT = "sha256sum /payload\nhalt\n";

    @AutoClose
    private static Backplane backplane;

    @AutoClose
    private Guest guest;

    @TempDir
    Path folder;

    private BootMedia media;

    @BeforeAll
    static void start() throws IOException {
        backplane = Backplane.start();
    }

    @BeforeEach
    void takeABlankMedium() throws IOException {
        media = new BootMedia(folder);
    }

    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({"bios, ide", "efi, nvme"})
    void grubReadsItsDiskAndPowersOff(String firmware, String bus) throws Exception {
        String sum = addPayload();
        boot("--firmware", firmware, "--disk", media.grubDisk(CHECK_AND_HALT) + ",bus=" + bus);

        guest.waitFor(sum);
        awaitPowerOff(guest);
    }

    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({"bios, ide", "efi, ahci"})
    void grubReadsItsRescueCdAndPowersOff(String firmware, String bus) throws Exception {
        String sum = addPayload();
        boot("--firmware", firmware, "--cdrom", media.grubCd(firmware, CHECK_AND_HALT) + ",bus=" + bus);

        guest.waitFor(sum);
        awaitPowerOff(guest);
    }

    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({"bios, ahci, sda2", "efi, virtio, vda2"})
    void grubsMenuStartsLinuxWhichFindsOurTables(String firmware, String bus, String partition) throws Exception {
        DemoGuest linux = backplane.service(DemoGuests.class).prepare(List.of(), Progress.NONE);
        Path disk = media.with("vmlinuz", linux.kernel())
                .with("initrd", linux.initrd())
                .grubDisk("""
                if [ $grub_platform = pc ]; then terminal_output --append console; fi
                set menu_color_highlight=yellow/blue
                submenu "Graphics, please" {
                    insmod all_video
                    set gfxmode=1024x768x32
                    set menu_color_highlight=white/red
                    terminal_output gfxterm
                    background_color '#102040'
                    menuentry "Linux, in graphics" {
                        linux /vmlinuz %s
                        initrd /initrd
                    }
                }
                """.formatted(linux.commandLine()));
        boot("--firmware", firmware, "--disk", disk + ",bus=" + bus);
        guest.waitFor("*Graphics");
        boolean efi = firmware.equals("efi");
        Terminal.Cell chosen = (efi ? Terminal.OVMF : Terminal.VGA)
                .awaitText(guest.machine(), "*Graphics, please", "grub-text-" + firmware)
                .first();
        assertThat(List.of(chosen.paper(), chosen.ink()))
                .isEqualTo(efi ? List.of(0x98, 0xff_ff00) : List.of(0xaa, 0xff_ff55));
        guest.type("\r");
        Terminal.Sight menu =
                Terminal.GFXTERM.awaitText(guest.machine(), "*Linux, in graphics", "grub-gfxterm-" + firmware);
        assertThat(menu.picture().bounds()).isEqualTo(new Area(0, 0, 1024, 768));
        assertThat(List.of(menu.first().paper(), menu.first().ink())).containsExactly(0xa8_0000, 0xfe_fefe);
        assertThat(menu.picture().pixel(512, 384)).isEqualTo(0xff10_2040);
        guest.type("\r");
        guest.waitFor("# ");

        String log = ask(guest, "dmesg");
        assertThat(log)
                .containsPattern("ACPI: DSDT .*BACKPL")
                .contains("ACPI: Interpreter enabled", "ACPI: Using IOAPIC")
                .doesNotContain("ACPI Error", "ACPI BIOS", "Firmware Bug", "unchecked MSR", "Call Trace");
        assertThat(ask(guest, "ls /sys/firmware").contains("efi")).isEqualTo(efi);
        assertThat(ask(guest, "cat /proc/mtrr")).contains("uncachable");
        assertThat(ask(
                        guest,
                        "until [ -e /dev/%1$s ]; do sleep 0.1; done; mount -t ext4 /dev/%1$s /mnt; ls /mnt"
                                .formatted(partition)))
                .contains("vmlinuz");
        guest.type("poweroff\n");
        awaitPowerOff(guest);
    }

    @Test
    void isolinuxStartsMemtestWhichFindsNoError() throws Exception {
        Path cd = media.with("memtest", media.unpacked("memtest86+").resolve("boot/memtest86+x64.bin"))
                .isolinuxCd("""
                prompt 1
                default memtest
                label memtest
                    linux memtest
                    append console=ttyS0,115200 nopause nobench
                """);
        boot("--memory", "16M", "--cdrom", cd.toString());
        guest.waitFor("ISOLINUX");
        guest.waitFor("boot:");
        guest.type("memtest\r");
        guest.waitFor("Memtest86+");

        guest.waitFor("[Bit fade test"); // the last of eleven, which mostly sleeps
        assertThat(guest.waitFor(Pattern.compile("Errors: *(\\d+)\\D")).group(1))
                .isEqualTo("0");
    }

    private void boot(String... options) throws IOException, InterruptedException {
        guest = backplane.boot(options).timeout(PATIENCE);
    }

    /** Returns its SHA-256. It spans many requests, and ends within a sector. */
    private String addPayload() throws IOException, NoSuchAlgorithmException {
        byte[] payload = new byte[1_000_001];
        new Random(1).nextBytes(payload);
        media.with("payload", Files.write(folder.resolve("payload"), payload));
        return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(payload));
    }
}
