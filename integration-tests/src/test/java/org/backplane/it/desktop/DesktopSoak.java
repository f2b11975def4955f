package org.backplane.it.desktop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.backplane.it.desktop.DesktopGuest.PATIENCE;
import static org.backplane.it.desktop.DesktopGuest.PNG;
import static org.backplane.it.desktop.DesktopGuest.TEXT;
import static org.backplane.it.desktop.DesktopGuest.digest;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.imageio.ImageIO;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Sharing;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machines;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Result;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Debian's spice-vdagent on an X server. Each test gets a fork of one guest. */
class DesktopSoak {
    private static final String SCRIPTS = "Grüße Ελλάδα Русский עברית العربية हिन्दी 日本語 한국어 😀\n\ttwo\r\nthree";

    @AutoClose
    private static Backplane backplane;

    private static DesktopGuest original;

    @AutoClose
    private DesktopGuest desktop;

    @TempDir
    Path folder;

    @BeforeAll
    static void boot() throws Exception {
        backplane = Backplane.start();
        original = DesktopGuest.boot(backplane);
    }

    @BeforeEach
    void fork() throws IOException {
        desktop = original.fork("desk");
        clipboard("mode bidirectional");
        desktop.shell("drop", "--mode host-to-guest").text();
    }

    private String clipboard(String arguments) throws IOException {
        return desktop.shell("clipboard", arguments).text();
    }

    private static byte[] noise(int size) {
        byte[] bytes = new byte[size];
        new SplittableRandom(size).nextBytes(bytes);
        return bytes;
    }

    private void drop(String name, byte[] content) throws Exception {
        desktop.transfer(name, content.length).send(new ByteArrayInputStream(content), Progress.NONE);
    }

    /** Stops halfway through a file, does something, and goes on. */
    private void dropAround(byte[] content, ThrowingCallable interruption) throws Exception {
        AtomicBoolean interrupted = new AtomicBoolean();
        desktop.transfer("halted", content.length).send(new ByteArrayInputStream(content), (_, done, total) -> {
            if (done >= total / 2 && !interrupted.getAndSet(true)) {
                assertThatCode(interruption).doesNotThrowAnyException();
            }
        });
    }

    private void assertEverythingPasses(DesktopGuest where) throws Exception {
        where.copy(TEXT, "printf out");
        assertThat(where.shell("clipboard", "get").text()).isEqualTo("out");
        where.shell("clipboard", "set in").text();
        assertThat(where.pasteText()).isEqualTo("in");
        where.shell("drop", Files.writeString(folder.resolve("note"), "dropped").toString())
                .text();
        assertThat(where.run("ls dropped; cat dropped/note")).isEqualTo("note\ndropped");
    }

    @Test
    void nothingPassesByDefault() throws Exception {
        assertThat(original.shell("clipboard", "mode").text()).isEqualTo("disabled");
        assertThat(original.shell("drop", "").text()).isEqualTo("disabled");
        assertThat(original.shell("clipboard", "get").errors()).contains("disabled, so the host cannot read");
        assertThat(original.shell("clipboard", "set a").errors()).contains("disabled, so the host cannot write");
        assertThat(original.shell("drop", Files.createFile(folder.resolve("a")).toString())
                        .errors())
                .contains("disabled, so no file goes");
    }

    @Test
    void textInAnyScriptPassesBothWaysByteForByte() throws Exception {
        Path file = folder.resolve("text");
        assertThat(desktop.shell("clipboard", "get").errors()).contains("holds no text");

        for (String text : List.of(SCRIPTS, SCRIPTS.repeat(5000))) {
            clipboard("set --file " + Files.writeString(file, text));
            assertThat(desktop.paste(TEXT)).isEqualTo(digest(text.getBytes(UTF_8)));

            desktop.copy(TEXT, "(cat pasted; printf ←)");
            clipboard("get --file " + file);
            assertThat(digest(Files.readAllBytes(file))).isEqualTo(digest((text + "←").getBytes(UTF_8)));
        }

        clipboard("set 007 'two  words'");
        assertThat(desktop.pasteText()).isEqualTo("007 two  words");
        backplane.shell("echo piped | guest:clipboard desk set").text();
        assertThat(desktop.pasteText()).isEqualTo("piped");
        clipboard("set ''");
        assertThat(desktop.pasteText()).isEmpty();
        desktop.copy(TEXT, "printf 'a\\033[2Jb'");
        assertThat(clipboard("get")).as("a guest must not steer the terminal").isEqualTo("a\\x1b[2Jb");
    }

    @Test
    void anImagePassesBothWaysAndIsNotText() throws Exception {
        BufferedImage picture = new BufferedImage(640, 480, BufferedImage.TYPE_INT_RGB);
        picture.setRGB(0, 0, 640, 480, new SplittableRandom(1).ints(640 * 480).toArray(), 0, 640);
        Path sent = folder.resolve("sent.png");
        ImageIO.write(picture, "png", sent.toFile());

        clipboard("set --image " + sent);
        assertThat(desktop.paste(PNG)).isEqualTo(digest(Files.readAllBytes(sent)));
        assertThat(desktop.pasteText()).contains("not available");

        desktop.copy(PNG, "cat pasted");
        assertThat(desktop.clipboard().formats()).containsExactly(Clipboard.Format.PNG);
        clipboard("get --image " + folder.resolve("back.png"));
        assertThat(folder.resolve("back.png")).hasSameBinaryContentAs(sent);
        assertThat(desktop.shell("clipboard", "get").errors()).contains("holds no text");
    }

    @ParameterizedTest
    @EnumSource
    void aModeLetsThroughItsWaysAndNoOther(Sharing mode) throws Exception {
        clipboard("set earlier");
        clipboard("mode " + mode);
        desktop.shell("drop", "--mode " + mode).text();

        assertThat(desktop.shell("clipboard", "set in").status() == 0).isEqualTo(mode.toGuest());
        assertThat(desktop.pasteText()).matches(mode.toGuest() ? "in" : "Error: .* not available");

        if (mode.toHost()) {
            desktop.copy(TEXT, "printf out");
            assertThat(clipboard("get")).isEqualTo("out");
        } else {
            desktop.copyUnheard(TEXT, "printf out");
            assertThat(desktop.pasteText()).isEqualTo("out");
            assertThat(desktop.shell("clipboard", "get").errors()).contains("the host cannot read");
        }

        Result dropped =
                desktop.shell("drop", Files.createFile(folder.resolve("a")).toString());
        assertThat(dropped.status() == 0).isEqualTo(mode.toGuest());
        assertThat(desktop.run("ls dropped")).isEqualTo(mode.toGuest() ? "a" : "");
    }

    @Test
    void filesArriveWholeAndUnderTheirNames() throws Exception {
        List<String> names = List.of(
                " spaces  around ",
                "2ºAno 日本 😀.txt",
                "-rf",
                ".hidden",
                "a=b;[c]#d",
                "$(id) `id` '\"%s*",
                "\u3000wide\u00a0",
                "é".repeat(127));
        for (String name : names) {
            drop(name, name.getBytes(UTF_8));
        }
        assertThat(desktop.run("cd dropped; for f in * .h*; do printf '<%s|%s>\\n' \"$f\" \"$(cat \"./$f\")\"; done")
                        .lines())
                .containsExactlyInAnyOrderElementsOf(names.stream()
                        .map(name -> "<%1$s|%1$s>".formatted(name))
                        .toList());

        Path empty = Files.createFile(folder.resolve("empty"));
        Path big = Files.write(folder.resolve("big"), noise((20 << 20) + 1));
        desktop.shell("drop", empty + " " + big).text();
        assertThat(desktop.run("wc -c <dropped/empty; md5sum <dropped/big"))
                .isEqualTo("0\n" + digest(Files.readAllBytes(big)));

        drop("empty", noise(3));
        assertThat(desktop.run("wc -c <dropped/empty; wc -c <'dropped/empty (1)'"))
                .isEqualTo("0\n3");
    }

    @Test
    void aFileThatDoesNotArriveLeavesNothingBehind() throws Exception {
        assertThatThrownBy(() -> desktop.transfer("huge", 1L << 40).send(InputStream.nullInputStream(), Progress.NONE))
                .hasMessage("the guest did not take huge: it has too little free space");
        assertThatThrownBy(() -> desktop.transfer("short", 1 << 20)
                        .send(new ByteArrayInputStream(noise(500_000)), Progress.NONE))
                .hasMessageContaining("ended after");
        assertThatThrownBy(() -> dropAround(
                        noise(1 << 20),
                        () -> desktop.shell("drop", "--mode disabled").text()))
                .hasMessageContaining("so no file goes");

        desktop.shell("drop", "--mode host-to-guest").text();
        assertEverythingPasses(desktop);
    }

    @Test
    void newCodeKeepsTheModesAndTheClipboard() throws Exception {
        clipboard("set kept");
        byte[] content = noise(1 << 20);
        dropAround(content, () -> update("device-virtio"));
        assertThat(desktop.run("md5sum <dropped/halted; rm dropped/halted")).isEqualTo(digest(content));

        assertThatThrownBy(() -> dropAround(content, () -> update("driver-spice-agent")))
                .hasMessageContaining("another spice-agent driver");

        assertThat(desktop.pasteText()).isEqualTo("kept");
        assertEverythingPasses(desktop);
    }

    @Test
    void anotherDriverTakesOverTheRunningAgent() throws Exception {
        desktop.copy(TEXT, "printf earlier");

        backplane
                .shell("pdm:replace desk desktop spice-agent clipboard=bidirectional drag-and-drop=host-to-guest")
                .text();

        desktop.awaitAgent("answers");
        assertEverythingPasses(desktop);
    }

    private void update(String bundle) throws IOException {
        Path jar = Files.write(folder.resolve(bundle + ".jar"), Jars.version(bundle, 2));
        String name = "org.backplane." + bundle.replace('-', '.');
        backplane.shell("update %s '%s'; refresh".formatted(name, jar)).text();
    }

    @Test
    void aMachineSavedInTheMiddleOfADropGoesOnAndSoDoesItsCopy() throws Exception {
        Path saved = folder.resolve("saved");
        byte[] content = noise(1 << 20);
        clipboard("set kept");

        dropAround(content, () -> desktop.guest().machine().save(saved));
        assertThat(desktop.run("md5sum <dropped/halted")).isEqualTo(digest(content));

        backplane.shell("vm:start --name restored --restore " + saved).text();
        try (DesktopGuest restored = new DesktopGuest(
                backplane, backplane.adopt(backplane.service(Machines.class).get("restored")))) {
            assertThat(restored.pasteText()).isEqualTo("kept");
            assertEverythingPasses(restored);
        }
    }

    @Test
    void aRevertBringsBackWhatTheGuestHadCopied() throws Exception {
        desktop.copy(TEXT, "printf then");
        desktop.guest().snapshot("then");
        clipboard("set now");

        assertThatThrownBy(
                        () -> dropAround(noise(1 << 20), () -> desktop.guest().revert("then")))
                .hasMessageContaining("was reverted");

        assertThat(clipboard("get")).isEqualTo("then");
        assertEverythingPasses(desktop);
    }

    @Test
    void theNextSessionCanPasteWhatTheHostWrote() throws Exception {
        clipboard("set kept");

        desktop.run("kill $(pidof spice-vdagent)");
        desktop.awaitAgent("not running");
        desktop.run(DesktopGuest.START_AGENT);

        await().atMost(PATIENCE).until(desktop::pasteText, "kept"::equals);
        assertEverythingPasses(desktop);
    }
}
