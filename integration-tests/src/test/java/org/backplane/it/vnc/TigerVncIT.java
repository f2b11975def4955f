package org.backplane.it.vnc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.cli.Running.PATIENCE;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.backplane.frontends.common.Screenshot;
import org.backplane.it.Build;
import org.backplane.it.cli.Running;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Debian's TigerVNC viewer, in an X server, on forks of a machine that runs a boot sector. */
class TigerVncIT {
    private static final Pattern ANNOUNCEMENT =
            Pattern.compile("VNC at 127.0.0.1:(\\d+)\\s+VNC password: (\\w{8})\\s*");

    @TempDir
    static Path folder;

    @AutoClose
    private static Backplane backplane;

    @AutoClose
    private static XServer x;

    private static Guest original;

    @AutoClose
    private Guest guest;

    @BeforeAll
    static void boot() throws IOException, InterruptedException {
        XServer.assumeTools("Xvfb", "xtigervncviewer", "xdotool", "nasm");
        x = new XServer(folder);
        Path source = Build.checkout().resolve("integration-tests/src/test/resources/org/backplane/it/vnc/paint.asm");
        Path image = folder.resolve("paint.img");
        run("nasm", "-o", image.toString(), source.toString());
        backplane = Backplane.start();
        original = backplane
                .boot("--disk", image + ",readonly", "--display", "vnc:0")
                .timeout(PATIENCE);
        original.waitFor("Booting from Hard Disk");
        original.waitFor(">");
    }

    @BeforeEach
    void fork() throws IOException {
        guest = original.fork("copy").timeout(PATIENCE);
    }

    @ParameterizedTest
    @CsvSource({"Tight, 1, 0", "ZRLE, 1, 0", "Raw, 1, 0", "Tight, 0, 43", "ZRLE, 0, 43"})
    void itShowsThePixelsAndFollowsAChangeOfMode(String encoding, int fullColour, int tolerance) throws Exception {
        try (Running _ = view("-PreferredEncoding=" + encoding, "-FullColor=" + fullColour)) {
            awaitPicture(tolerance);
            assertThat(distance(x.pixels(1, 1)[0], 0xaa_0000)).isLessThanOrEqualTo(tolerance + 2);
            focus();
            run("xdotool", "key", "Escape");
            await().atMost(PATIENCE)
                    .until(() -> distance(x.pixels(720, 400)[720 * 400 - 1], 0x00_00aa) <= tolerance + 2);
            awaitPicture(tolerance);
        }
    }

    @Test
    void allOfAsciiIsTyped() throws Exception {
        String text =
                IntStream.rangeClosed(' ', '~').mapToObj(Character::toString).collect(Collectors.joining());
        try (Running _ = view()) {
            awaitPicture(0);
            focus();
            // A BIOS holds 15 keys.
            for (String piece : text.split("(?<=\\G.{12})", -1)) {
                run("xdotool", "type", "--", piece);
                guest.waitFor(piece);
            }
            run("xdotool", "key", "Tab", "BackSpace", "ctrl+c", "KP_Multiply");
            guest.waitFor("\t\b\3*");
        }
    }

    @Test
    void aWrongPasswordIsRefused() throws Exception {
        Result viewer = Running.complete(viewer(announcement("vm:vnc copy").group(1), "guess"), "");
        assertThat(viewer.errors()).contains("wrong password");
    }

    @Test
    void theShellStopsAndStartsTheServerOfAPausedMachine() throws Exception {
        Path file = Files.writeString(folder.resolve("password"), "sesame\n");
        String port = announcement("vm:vnc copy").group(1);
        guest.machine().pause();
        assertThat(backplane.shell("vm:vnc copy 0").errors()).contains("already");
        assertThat(backplane.shell("vm:vnc copy off").text()).isEmpty();
        assertThat(backplane.shell("vm:vnc copy").errors()).contains("has no VNC server");
        assertThat(backplane
                        .shell("vm:vnc copy %s 'password-file=%s'".formatted(port, file))
                        .text())
                .isEqualToIgnoringNewLines("VNC at 127.0.0.1:" + port);
        try (Running _ = new Running(viewer(port, "sesame"))) {
            awaitPicture(0);
        }
    }

    private void awaitPicture(int tolerance) {
        await().atMost(PATIENCE).untilAsserted(() -> {
            BufferedImage image = Screenshot.of(guest.machine()).image();
            int width = image.getWidth();
            int[] shown = x.pixels(width, image.getHeight());
            assertThat(IntStream.range(0, shown.length)
                            .filter(i -> distance(shown[i], image.getRGB(i % width, i / width)) > tolerance)
                            .count())
                    .as("wrong pixels")
                    .isZero();
        });
    }

    /** No window manager does it. */
    private static void focus() throws IOException, InterruptedException {
        run("xdotool", "search", "--name", "copy - TigerVNC", "windowfocus", "--sync");
    }

    /** The most by which red, green or blue differ. */
    private static int distance(int a, int b) {
        return IntStream.of(0, 8, 16)
                .map(shift -> Math.abs(((a >> shift) & 0xff) - ((b >> shift) & 0xff)))
                .max()
                .orElseThrow();
    }

    private static Running view(String... options) throws IOException {
        MatchResult server = announcement("vm:vnc copy");
        ProcessBuilder viewer = viewer(server.group(1), server.group(2));
        viewer.command().addAll(List.of(options));
        return new Running(viewer);
    }

    /** Without a menu key it draws no hint over the picture. */
    private static ProcessBuilder viewer(String port, String password) {
        ProcessBuilder viewer = x.client(
                "xtigervncviewer",
                "-geometry=+%d+%<d".formatted(XServer.MARGIN),
                "-MenuKey=",
                "-AutoSelect=0",
                "-AlertOnFatalError=0",
                "-ReconnectOnError=0",
                "127.0.0.1::" + port);
        viewer.environment().put("VNC_PASSWORD", password);
        return viewer;
    }

    private static MatchResult announcement(String command) throws IOException {
        String text = backplane.shell(command).text();
        assertThat(text).matches(ANNOUNCEMENT);
        return ANNOUNCEMENT.matcher(text).results().findFirst().orElseThrow();
    }

    private static void run(String... command) throws IOException, InterruptedException {
        Result result = Running.complete(x.client(command), "");
        assertThat(result.status()).as(result.errors()).isZero();
    }
}
