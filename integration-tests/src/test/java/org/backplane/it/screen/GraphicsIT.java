package org.backplane.it.screen;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;
import org.backplane.api.display.Seat;
import org.backplane.frontends.common.Operator;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's VGA console and its vboxvideo on the graphics card. Each test works on a fork. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class GraphicsIT {
    private static final String MESSAGE = "A message from the kernel";
    private static final String PROMPT = "backplane:~# ";
    private static final Area FIRST = new Area(0, 0, 800, 600);
    private static final Area SECOND = new Area(800, 0, 640, 480);

    /** The top of the SMPTE test card, from left to right. */
    private static final List<Integer> BARS =
            List.of(0xc0_c0c0, 0xc0_c000, 0x00_c0c0, 0x00_c000, 0xc0_00c0, 0xc0_0000, 0x00_00c0);

    private Backplane backplane;
    private Guest textMode;
    private Guest original;
    private Guest guest;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        original = backplane.boot(
                "--with", "libdrm-tests", "--device", "vga,monitors=2", "--append", "console=tty0 console=ttyS0");
        original.run("true").text();
        textMode = original.fork("text");
        original.run("modprobe vboxvideo").text();
    }

    @BeforeEach
    void fork() throws IOException {
        guest = original.fork("box");
    }

    @AfterEach
    void neitherSideHasAComplaint() throws Exception {
        try (Guest used = guest) {
            assertThat(used.run("dmesg").text()).doesNotContainPattern("(?i)call trace|nobody cared|\\*ERROR\\*");
            assertThat(used.machine().inspect("vga0").counters()).containsEntry("hgsmi-ignored", 0L);
        }
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void withoutFirmwareOrADriverTheKernelAndAShellShowAsText() throws Exception {
        Terminal.VGA.awaitText(textMode.machine(), PROMPT, "text-prompt");
        textMode.run("echo '<2>" + MESSAGE + "' >/dev/kmsg").text();

        Terminal.Sight sight = Terminal.VGA.awaitText(textMode.machine(), MESSAGE, "text-console");
        assertThat(sight.picture().bounds()).isEqualTo(new Area(0, 0, 720, 400));
        assertThat(List.of(sight.first().paper(), sight.first().ink())).containsExactly(0, 0xaa_aaaa);
        assertThat(backplane.shell("vm:resize text 800 600").errors()).contains("load vboxvideo");
    }

    @Test
    void theConsoleFollowsAResizeAndItsShellAnswers() throws Exception {
        awaitMonitors("console-cloned", new Area(0, 0, 1024, 768), new Area(1024, 0, 1024, 768));
        backplane.shell("vm:resize box 800 600").text();
        awaitMonitors("console-resized", FIRST);

        new Operator(guest.machine()).type("printf '\\033[1;33;44mThe product is %d\\033[m\\n' $((3 * 37))\n");
        Terminal.Cell cell = Terminal.FBCON
                .awaitText(guest.machine(), "The product is 111", "console-typed")
                .first();
        assertThat(List.of(cell.paper(), cell.ink())).containsExactly(0xaa, 0xff_ff55);
        guest.run("echo '<2>" + MESSAGE + "' >/dev/kmsg").text();
        Terminal.FBCON.awaitText(guest.machine(), MESSAGE, "console");
    }

    @Test
    void modetestSpansTwoMonitorsAndItsPictureSurvivesNewCodeAndAFork(@TempDir Path folder) throws Exception {
        backplane.shell("vm:resize box 800x600 640x480").text();
        guest.run("""
                mkfifo /tmp/enter
                modetest -M vboxvideo -s VGA-1:800x600 -s VGA-2:640x480 -C <>/tmp/enter >/tmp/log 2>&1 &
                """).text();
        Picture picture = Sights.await(
                guest.machine(), "modetest", seen -> Optional.of(seen).filter(GraphicsIT::showsTheTestCard));
        PointerShape pointer = picture.pointer().orElseThrow();
        assertThat(List.of(pointer.width(), pointer.height(), pointer.pixel(63, 63)))
                .containsExactly(64, 64, 0x7777_7777);
        assertThat(picture.pixel(1439, 599)).as("on no monitor").isZero();

        Path card = Files.write(folder.resolve("card.jar"), Jars.version("device-vga", 2));
        backplane.shell("update org.backplane.device.vga '" + card + "'").text();
        assertShows(guest, picture);
        try (Guest fork = guest.fork("fork")) {
            assertShows(fork, picture);
            fork.run("echo >/tmp/enter").text();
            Terminal.FBCON.awaitText(fork.machine(), PROMPT, "after-modetest");
        }
        assertShows(guest, picture);
    }

    private void awaitMonitors(String name, Area... monitors) throws IOException {
        Sights.await(
                guest.machine(),
                name,
                picture -> Optional.of(picture.monitors()).filter(List.of(monitors)::equals));
    }

    private static boolean showsTheTestCard(Picture picture) {
        return picture.monitors().equals(List.of(FIRST, SECOND))
                && picture.pointer().filter(shape -> shape.width() > 0).isPresent()
                && IntStream.range(0, picture.width())
                        .allMatch(x -> picture.pixel(x, 399)
                                == (Picture.OPAQUE | BARS.get(x * BARS.size() / picture.width())));
    }

    private static void assertShows(Guest guest, Picture expected) throws IOException {
        Seat seat = Seat.at(guest.machine());
        seat.refresh();
        assertThat(Arrays.mismatch(seat.picture().pixels(), expected.pixels())).isEqualTo(-1);
        // Modetest hides its pointer from time to time.
        Sights.await(guest.machine(), "pointer", seen -> seen.pointer().filter(shape -> shape.width() == 64));
    }
}
