package org.backplane.it.firmware;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.frontends.common.Operator;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** GRUB reads a long line from the PS/2 keyboard: through SeaBIOS, through OVMF, and with its own driver. */
class KeyboardUnderFirmwareSoak {
    @ParameterizedTest(name = "{0}, {1}")
    @CsvSource({"bios, console", "bios, at_keyboard", "efi, console"})
    void grubGetsEveryCharacter(String firmware, String input, @TempDir Path folder) throws Exception {
        String line = IntStream.rangeClosed(' ', '~')
                .mapToObj(Character::toString)
                .collect(Collectors.joining())
                .repeat(3);
        // Modules come first: while GRUB loads one, the BIOS takes the keys.
        Path disk = new BootMedia(folder).grubDisk("""
                insmod read
                insmod echo
                terminal_input %s
                sleep --interruptible 1
                echo Ready
                read line
                echo "<$line>"
                read line
                """.formatted(input));
        try (Backplane backplane = Backplane.start();
                Guest guest = backplane.boot("--firmware", firmware, "--disk", disk.toString())) {
            guest.waitFor("Ready");
            new Operator(guest.machine()).type("first" + line + "last\n");
            String echoed =
                    guest.waitFor(Pattern.compile("(?s)<(first.*last)>")).group(1);
            assertThat(echoed.replaceAll("\\s|\033\\[[0-9;]*[A-Za-z]", ""))
                    .isEqualTo("first" + line.replace(" ", "") + "last");
        }
    }
}
