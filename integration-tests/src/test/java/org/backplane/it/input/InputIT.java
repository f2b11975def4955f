package org.backplane.it.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.backplane.frontends.common.Operator;
import org.backplane.it.Jars;
import org.backplane.it.cli.Running;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The shell's commands on the keyboard, the pointer and seamless mode, with Linux's console and evdev as the judges. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class InputIT {
    /** In the order of Linux's key codes, from 1 to 83. */
    private static final String FIRST_KEYS = """
            esc 1 2 3 4 5 6 7 8 9 0 - = backspace tab q w e r t y u i o p [ ] enter ctrl a s d f g h j k l ; ' `
            shift \\ z x c v b n m , . / rshift kpstar alt space capslock f1 f2 f3 f4 f5 f6 f7 f8 f9 f10
            numlock scrolllock kp7 kp8 kp9 kpminus kp4 kp5 kp6 kpplus kp1 kp2 kp3 kp0 kpdot""";

    private static final String OTHER_KEYS = """
            102nd f11 f12 kpenter rctrl kpslash print altgr home up pageup left right end down pagedown insert delete
            pause super rsuper menu""";
    private static final List<Integer> OTHER_CODES = List.of(
            86, 87, 88, 96, 97, 98, 99, 100, 102, 103, 104, 105, 106, 107, 108, 109, 110, 111, 119, 125, 126, 127);

    private Path folder;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot(@TempDir Path temporary) throws Exception {
        folder = temporary;
        try (InputStream source = InputIT.class.getResourceAsStream("desktop.c")) {
            Files.copy(source, folder.resolve("desktop.c"));
        }
        Running.complete(
                        new ProcessBuilder("gcc", "-Os", "-static", "-s", "-o", "desktop", "desktop.c")
                                .directory(folder.toFile()),
                        "")
                .text();
        backplane = Backplane.start();
        guest = backplane.boot("--memory", "256M", "--share", "test=" + folder, "--append", "backplane_display=1");
        guest.run("""
                cp /mnt/test/desktop /tmp
                modprobe psmouse
                until grep -q 'ImExPS/2' /proc/bus/input/devices; do sleep 0.1; done
                setsid /tmp/desktop events >>/tmp/events 2>&1 </dev/null &
                until [ -s /tmp/events ]; do sleep 0.1; done
                """).text();
    }

    @BeforeEach
    void forgetEvents() throws Exception {
        guest.run(": >/tmp/events").text();
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void everyPrintableCharacterReachesTheConsole() throws Exception {
        String all =
                IntStream.rangeClosed(' ', '~').mapToObj(Character::toString).collect(Collectors.joining()) + "\t\n";
        Files.writeString(folder.resolve("text"), all.repeat(10));
        guest.run("""
                chvt 3
                setsid sh -c 'exec </dev/tty3; stty -echo; cat >/tmp/typing; mv /tmp/typing /tmp/typed' >/dev/null 2>&1 &
                until [ -e /tmp/typing ]; do sleep 0.1; done
                """).text();

        shell("vm:type default --delay 0ms --file '" + folder.resolve("text") + "'");
        assertThat(backplane.shell("vm:type default 'never \u00e9'").errors()).contains("U+00E9");
        shell(
                "vm:type default 'echo 007 \"a\\n\" $HOME {ctrl} 5%' --enter; vm:type default 007; vm:type default -- -x");
        shell("vm:keys default backspace; vm:type default $'\\t\\n'; vm:keys default ctrl-d");

        assertThat(guest.run("until [ -e /tmp/typed ]; do sleep 0.1; done; cat /tmp/typed")
                        .output())
                .isEqualTo(all.repeat(10) + "echo 007 \"a\\n\" $HOME {ctrl} 5%\n007-\t\n");
    }

    @Test
    void eachOf105KeysHasItsCode() throws Exception {
        try (Guest fork = guest.fork("keys")) {
            // With the console in raw mode, no key switches to another or locks anything.
            fork.run("""
                    chvt 4
                    setsid sh -c 'exec </dev/tty4; kbd_mode -k; stty raw -echo; cat >/tmp/raw' >/dev/null 2>&1 &
                    until [ -e /tmp/raw ]; do sleep 0.1; done
                    """).text();
            new Operator(fork.machine()).press((FIRST_KEYS + " " + OTHER_KEYS).split("\\s+"));
            List<String> expected = Stream.concat(IntStream.rangeClosed(1, 83).boxed(), OTHER_CODES.stream())
                    .flatMap(code -> Stream.of("down " + code, "up " + code))
                    .toList();
            assertThat(events(fork, "up 127")).containsExactlyElementsOf(expected);
        }
    }

    @Test
    void buttonsTheWheelAndLongMovesArrive() throws Exception {
        shell("vm:click default --double; vm:click default --button right; vm:scroll default 2; vm:scroll default -1");
        shell("vm:point default --by 300 -2; vm:click default --button middle");
        assertThat(String.join(", ", events(guest, "up 274")))
                .isEqualTo("down 272, up 272, down 272, up 272, down 273, up 273, by 8 1, by 8 1, by 8 -1,"
                        + " by 0 127, by 1 -2, by 0 127, by 0 46, down 274, up 274");
    }

    @Test
    void thePointerLandsOnItsPixelAfterNewCodeAndInAFork() throws Exception {
        for (String device : List.of("pc", "vmmdev")) {
            Path jar = Files.write(folder.resolve(device + ".jar"), Jars.version("device-" + device, 2));
            shell("update org.backplane.device." + device + " '" + jar + "'");
        }
        try (Guest fork = guest.fork("pointer")) {
            BufferedImage screen = screenshot("pointer");
            int right = screen.getWidth() - 1;
            int bottom = screen.getHeight() - 1;
            shell("vm:point pointer 0 0; vm:point pointer %d %d; vm:click pointer 123 45; vm:keys pointer shift"
                    .formatted(right, bottom));

            List<String> events = events(fork, "up 42");
            assertThat(pixels(events, "at 0 ", screen.getWidth())).containsExactly(0, right, 123);
            assertThat(pixels(events, "at 1 ", screen.getHeight())).containsExactly(0, bottom, 45);
            assertThat(events).containsSubsequence("down 272", "up 272");
        }
        assertThat(guest.run("cat /tmp/events").text()).isEmpty();
    }

    @Test
    void screenshotsShowOnlyTheWindowsWhileAProgramReportsThem() throws Exception {
        assertThat(backplane.shell("vm:seamless default on").errors()).contains("runs no program");
        String program = guest.run("""
                setsid /tmp/desktop windows >/tmp/windows 2>&1 </dev/null &
                until [ -s /tmp/windows ]; do sleep 0.1; done; echo $!
                """).text();
        assertThat(guest.run("cat /tmp/windows").text()).isEqualTo("ready");
        shell("vm:seamless default on");
        await().atMost(Running.PATIENCE).until(() -> screenshot("default").getRGB(0, 0) == 0);

        try (Guest fork = guest.fork("windows")) {
            fork.machine().pause();
            BufferedImage image = screenshot("windows");
            assertThat(opaquePixels(image)).isEqualTo(100 * 50 + 30 * 10);
            assertThat(List.of(image.getRGB(10, 20), image.getRGB(109, 69), image.getRGB(0, 109)))
                    .doesNotContain(0);
        }

        guest.run("kill " + program).text();
        await().atMost(Running.PATIENCE).until(() -> screenshot("default").getRGB(0, 0) != 0);
    }

    private void shell(String line) throws IOException {
        backplane.shell(line).text();
    }

    private BufferedImage screenshot(String machine) throws IOException {
        Path file = folder.resolve("screen.png");
        shell("vm:screenshot " + machine + " '" + file + "'");
        return ImageIO.read(file.toFile());
    }

    private static List<String> events(Guest guest, String last) throws IOException, InterruptedException {
        return guest.run("until grep -qx '" + last + "' /tmp/events; do sleep 0.1; done; cat /tmp/events")
                .text()
                .lines()
                .toList();
    }

    /** Scaled as libinput does it. */
    private static List<Integer> pixels(List<String> events, String axis, int size) {
        return events.stream()
                .filter(event -> event.startsWith(axis))
                .map(event -> Integer.parseInt(event.substring(axis.length())) * size / 0x10000)
                .toList();
    }

    private static long opaquePixels(BufferedImage image) {
        int[] pixels = image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth());
        return IntStream.of(pixels).filter(pixel -> pixel >>> 24 == 0xff).count();
    }
}
