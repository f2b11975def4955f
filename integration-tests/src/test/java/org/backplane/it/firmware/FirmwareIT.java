package org.backplane.it.firmware;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.it.firmware.Consoles.PATIENCE;
import static org.backplane.it.firmware.Consoles.awaitPowerOff;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.display.Area;
import org.backplane.api.guest.DemoGuests;
import org.backplane.api.guest.Firmware;
import org.backplane.api.guest.Progress;
import org.backplane.it.Build;
import org.backplane.it.screen.Terminal;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Debian's SeaBIOS and OVMF on the board, as far as a boot sector and the EFI shell. */
class FirmwareIT {
    private static final List<String> BUSES = List.of("virtio", "ahci", "ide", "nvme", "floppy");
    private static final int FLOPPY_SIZE = 1440 << 10;
    private static final String VARIABLE = "Keepsake -guid 0badcafe-0000-0000-0000-000000000000";

    @AutoClose
    private static Backplane backplane;

    @TempDir
    Path folder;

    @BeforeAll
    static void start() throws IOException {
        backplane = Backplane.start();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4})
    void theBiosBootsTheChosenDriveAmongOneOnEachBus(int chosen) throws Exception {
        List<String> options = new ArrayList<>(chosen == 0 ? List.of() : List.of("--boot", "disk" + chosen));
        options.addAll(diskOnEachBus());
        try (Guest guest = boot(options.toArray(String[]::new))) {
            assertThat(guest.waitFor(Pattern.compile("booted (\\w+)\\.")).group(1))
                    .isEqualTo(BUSES.get(chosen));
            assertInTheVgaBiosFont(Terminal.VGA.awaitText(
                    guest.machine(), "Booting from " + (chosen == 4 ? "Floppy..." : "Hard Disk..."), "seabios"));
            guest.type("q");
            awaitPowerOff(guest);
        }
    }

    @Test
    void aMachineWithNothingToBootSaysSoAndEnds() throws Exception {
        Path blank = Files.write(folder.resolve("blank.img"), new byte[1 << 20]);
        try (Guest guest = boot("--disk", blank.toString(), "--cdrom", "empty")) {
            guest.waitFor("No bootable device.");
            awaitPowerOff(guest);
            assertThat(guest.machine().exitStatus()).hasValue(2);
        }
    }

    @Test
    void aForkAndARestoredMachineRebootWhenTheFirmwareFileHasChangedOrGone() throws Exception {
        Path bios = Files.copy(packaged(Firmware.BIOS), folder.resolve("bios.bin"));
        Path vgaBios = Files.copy(
                packaged(Firmware.BIOS).resolveSibling(Firmware.VGA_BIOS), folder.resolve(Firmware.VGA_BIOS));
        Path saved = folder.resolve("saved");
        try (Guest guest = boot("--firmware", bios.toString(), "--disk", bootable("it") + ",readonly")) {
            guest.waitFor("booted it.");
            guest.machine().save(saved);
            Files.writeString(bios, "something else");
            Files.delete(vgaBios);
            assertReboots(guest.fork("copy"));
        }
        Files.delete(bios);
        assertReboots(boot("--restore", saved.toString()));
    }

    @Test
    void ovmfTriesEachDriveInOrderAndKeepsAVariableOverARebootAndInTheUsersFile() throws Exception {
        Path variables = folder.resolve("my.vars");
        List<String> options = new ArrayList<>(List.of("--firmware", "efi,variables=" + variables, "--memory", "96M"));
        options.addAll(diskOnEachBus());
        options.addAll(List.of("--boot", "disk2,disk3"));
        try (Guest guest = boot(options.toArray(String[]::new))) {
            for (String drive : List.of("/Ata\\(", "/NVMe\\(", "/Pci\\(\\w+,0x0\\):", "/Sata\\(")) {
                assertThat(guest.waitFor(Pattern.compile("failed to load .*\n")).group())
                        .containsPattern(drive);
            }
            Terminal.Sight banner = Terminal.OVMF.awaitText(guest.machine(), "UEFI Interactive Shell", "ovmf");
            assertThat(banner.picture().bounds()).isEqualTo(new Area(0, 0, 800, 600));
            assertThat(List.of(banner.first().paper(), banner.first().ink())).containsExactly(0, 0x98_9898);
            atTheShell(guest, "setvar " + VARIABLE + " -nv -bs =2a2b2c", "reset");
            atTheShell(guest, "dmpstore " + VARIABLE, "reset -s");
            awaitPowerOff(guest);
            assertThat(guest.console()).contains("2A 2B 2C");
        }
        assertThat(variables).content(ISO_8859_1).contains(new String("Keepsake".getBytes(UTF_16LE), ISO_8859_1));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            --firmware uefi                      | bios, efi, none or a file
            --firmware @text                     | multiple of 4K
            --firmware @zeros                    | reset vector
            --firmware @store                    | only EFI variables
            --firmware @cut                      | cut short
            --firmware @code,variables=@new      | no variable store
            --firmware bios,variables=@new       | goes with EFI
            --firmware efi,variables=@zeros      | no EFI variable store
            --firmware bios,vga-bios=@text       | no whole PCI option ROM
            --firmware efi,vga-bios=@text        | goes with a BIOS
            --firmware efi,turbo                 | variables
            --firmware efi --memory 32M          | 96M
            --firmware bios --kernel @text       | boot loader
            --firmware bios --with strace        | --firmware none
            --disk @zeros --boot cdrom0          | valid: disk0
            --kernel @text --boot disk0          | for firmware
            """)
    void aMistakeIsRefusedByName(String options, String explanation) throws Exception {
        byte[] efi = Files.readAllBytes(packaged(Firmware.EFI));
        int storeSize = ByteBuffer.wrap(efi).order(ByteOrder.LITTLE_ENDIAN).getInt(0x20);
        Files.write(folder.resolve("store"), Arrays.copyOf(efi, storeSize));
        Files.write(folder.resolve("code"), Arrays.copyOfRange(efi, storeSize, efi.length));
        Files.write(folder.resolve("cut"), Arrays.copyOf(efi, 8192));
        Files.write(folder.resolve("zeros"), new byte[1 << 16]);
        Files.writeString(folder.resolve("text"), "This is no firmware.");
        String[] words = Stream.of(options.split(" ", -1))
                .map(word -> word.replace("@", folder + "/"))
                .toArray(String[]::new);

        assertThatThrownBy(() -> boot(words))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(explanation);
    }

    private static void assertInTheVgaBiosFont(Terminal.Sight sight) throws IOException, InterruptedException {
        assertThat(sight.picture().bounds()).isEqualTo(new Area(0, 0, 720, 400));
        assertThat(List.of(sight.first().paper(), sight.first().ink())).containsExactly(0, 0xaa_aaaa);
        String rom = Files.readString(packaged(Firmware.BIOS).resolveSibling(Firmware.VGA_BIOS), ISO_8859_1);
        for (Terminal.Cell cell : sight.cells()) {
            String glyph = cell.rows().stream()
                    .map(row -> Character.toString(row >> 1))
                    .collect(Collectors.joining());
            assertThat(rom.contains(glyph)).as("the ROM has %s", cell).isTrue();
        }
    }

    private static void atTheShell(Guest guest, String... commands) throws IOException, InterruptedException {
        guest.waitFor("startup.nsh");
        guest.type(" ");
        for (String command : commands) {
            guest.waitFor("Shell> ");
            guest.type(command + "\r");
        }
    }

    private List<String> diskOnEachBus() throws IOException, InterruptedException {
        List<String> options = new ArrayList<>();
        for (String bus : BUSES) {
            options.addAll(List.of("--disk", bootable(bus) + ",bus=" + bus));
        }
        return options;
    }

    private static void assertReboots(Guest guest) throws IOException, InterruptedException {
        try (guest) {
            Terminal.VGA.awaitText(guest.machine(), "booted it.", "seabios-copied");
            guest.type("r");
            guest.waitFor("SeaBIOS");
            guest.waitFor("booted it.");
            Terminal.VGA.awaitText(guest.machine(), "booted it.", "seabios-rebooted");
        }
    }

    private static Guest boot(String... options) throws IOException, InterruptedException {
        return backplane.boot(options).timeout(PATIENCE);
    }

    private static Path packaged(Firmware kind) throws IOException, InterruptedException {
        return backplane.service(DemoGuests.class).firmware(kind, Progress.NONE);
    }

    /** An image whose boot sector says its name. */
    private Path bootable(String name) throws IOException, InterruptedException {
        Path source =
                Build.checkout().resolve("integration-tests/src/test/resources/org/backplane/it/firmware/sector.asm");
        Path image = folder.resolve(name + ".img");
        Process nasm = new ProcessBuilder("nasm", "-DNAME='" + name + "'", "-o", image.toString(), source.toString())
                .inheritIO()
                .start();
        assertThat(nasm.waitFor()).isZero();
        return Files.write(image, Arrays.copyOf(Files.readAllBytes(image), FLOPPY_SIZE));
    }
}
