package org.backplane.it.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import javax.imageio.ImageIO;
import org.backplane.api.display.Area;
import org.backplane.api.display.Clipboard.Format;
import org.backplane.api.display.Sharing;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.frontends.common.WebConsole;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.TestInstance.Lifecycle;
import org.junit.jupiter.api.io.TempDir;

/** The web console in Debian's Chromium, before the demo guest. */
@TestInstance(Lifecycle.PER_CLASS)
class WebConsoleIT {
    /** The share of the screen's pixels that are the console's red. */
    private static final String RED_SHARE = """
            (() => {
              const canvas = document.querySelector("#screen canvas");
              if (!canvas?.width) return 0;
              const pixels = new Uint32Array(
                  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer);
              return pixels.filter((pixel) => pixel === 0xff0000aa).length / pixels.length;
            })()""";

    /** Whether the screen's picture can be seen at a pixel. */
    private static final String SHOWS = """
            ((x, y) => {
              const canvas = document.querySelector("#screen canvas");
              const box = canvas.getBoundingClientRect();
              const scale = box.width / canvas.width;
              return document.elementFromPoint(box.x + x * scale, box.y + y * scale) === canvas;
            })""";

    private final PlayedDesktop desktop = new PlayedDesktop();
    private Backplane backplane;
    private Guest guest;
    private Chromium browser;

    @BeforeAll
    void start(@TempDir Path profile) throws Exception {
        assumeTrue(Chromium.isInstalled() || Boolean.parseBoolean(System.getenv("CI")), "no chromium on the PATH");
        backplane = Backplane.start();
        desktop.publishIn(backplane);
        guest = backplane.boot("--name", "shown", "--memory", "256M", "--display", "web:0", "--device", "desktop");
        browser = new Chromium(
                profile, backplane.service(WebConsole.class).address().orElseThrow());
        guest.run("true");
    }

    @BeforeEach
    void chooseTheGuest() {
        browser.awaitText("#machines", "shown");
        browser.click(".machine[href='#vm=shown']");
        browser.awaitText("#name", "shown");
        browser.evaluate("document.querySelector('#notices').replaceChildren()");
    }

    @AfterEach
    void thePageHasBrokenNoRuleAndThrownNothing() {
        assertThat(browser.takeErrors()).isEmpty();
    }

    @AfterAll
    void stop() throws IOException {
        try (Backplane _ = backplane;
                Chromium _ = browser) {
            // Both may be missing, and are closed in reverse order.
        }
    }

    @Test
    void aCommandTypedOnTheScreenShowsItsResultThere() throws Exception {
        guest.run("""
                printf '%s\\n' '#!/bin/sh' 'printf "\\033[41m\\033[2J"' >/bin/paint
                chmod +x /bin/paint
                until [ -d /sys/class/graphics/fb0 ] && ls -l /proc/*/fd/0 2>/dev/null | grep -qw tty1; do sleep 0.1; done
                """);
        browser.awaitText("#mode", "1024 × 768");
        assertThat(browser.evaluate(RED_SHARE).getAsDouble()).isZero();
        browser.click("#screen");
        browser.enter("paint");
        browser.awaitTrue(RED_SHARE + " > 0.9");
    }

    @Test
    void aCommandTypedOnTheSerialConsoleShowsItsResultThere() {
        browser.awaitText("#serial", "backplane:~#");
        browser.click("#serial");
        browser.enter("seq 41999 42001");
        browser.awaitText("#serial", "42000");
    }

    @Test
    void aForkIsChosenAndPausesAlone() {
        browser.click("#fork");
        browser.enter("twin");
        browser.awaitText("#name", "twin");
        browser.awaitText("#legend", "Shared");
        browser.click("#pause");
        browser.awaitText("#status", "paused");
        assertThat(backplane.service(Machines.class).get("twin").status()).isEqualTo(Machine.Status.PAUSED);
        assertThat(guest.machine().status()).isEqualTo(Machine.Status.RUNNING);
    }

    @Test
    void aDroppedBundleBecomesACardInThePictureAndInTheGuest() throws Exception {
        browser.drop(Build.jar("example-edu"), "#hardware");
        browser.awaitText("#notices", "which provides edu");
        browser.awaitText("#hardware", "edu0");
        assertThat(guest.run("until lspci | grep 1234:11e8; do sleep 0.1; done").text())
                .contains("1234:11e8");
    }

    @Test
    void newCodeShowsItsVersionAndARefusalItsCause(@TempDir Path folder) throws IOException {
        browser.drop(Files.write(folder.resolve("tally.jar"), Jars.tally(7)), "#hardware");
        browser.awaitText("#hardware", "tally 7.0.0");
        browser.awaitText("#notices", "which provides tally");
        browser.drop(Files.write(folder.resolve("worse.jar"), Jars.tally(8, "CANNOT_CONSTRUCT")), "#hardware");
        browser.awaitText(".notice[data-status=failed]", "the old code runs on");
        assertThat(browser.takeErrors()).singleElement().asString().contains("409");
        browser.awaitText("#hardware .failure", "The old code runs on for tally");
        browser.awaitText("#hardware", "tally 7.0.0");
    }

    @Test
    void aJarDroppedOnTheScreenGoesToTheGuestIfItMayAndIsNeverDeployed() {
        Path jar = Build.jar("example-rot13");
        share(Sharing.DISABLED);
        browser.drop(jar, "#screen");
        browser.awaitText("#notices", "takes no files");
        browser.click(".notice[data-status=failed]");
        assertThat(desktop.files).isEmpty();

        share(Sharing.HOST_TO_GUEST);
        browser.drop(jar, "#screen");
        browser.awaitText("#notices", "Arrived in shown");
        assertThat(jar).hasBinaryContent(desktop.files.get(jar.getFileName().toString()));
        assertThat(backplane.deployDirectory().resolve(jar.getFileName())).doesNotExist();
    }

    @Test
    void textCrossesTheClipboardBothWays() {
        share(Sharing.BIDIRECTIONAL);
        browser.evaluate("navigator.clipboard.writeText('Grüße')");
        browser.click("#paste");
        browser.awaitText("#notices", "can paste it now");
        assertThat(desktop.clipboard.get(Format.TEXT)).asString(UTF_8).isEqualTo("Grüße");

        desktop.copy(Format.TEXT, "<b>žába</b>".getBytes(UTF_8));
        browser.click("#copy.primary");
        browser.awaitText("#notices", "Copied from shown");
        assertThat(browser.evaluate("navigator.clipboard.readText()").getAsString())
                .isEqualTo("<b>žába</b>");
    }

    @Test
    void anImageCrossesTheClipboardBothWays() throws IOException {
        BufferedImage image = new BufferedImage(3, 2, BufferedImage.TYPE_INT_RGB);
        image.setRGB(2, 1, 0x123456);
        ByteArrayOutputStream png = new ByteArrayOutputStream();
        ImageIO.write(image, "png", png);
        share(Sharing.BIDIRECTIONAL);
        desktop.copy(Format.PNG, png.toByteArray());
        browser.click("#copy.primary");
        browser.awaitText("#notices", "Copied from shown");

        desktop.clipboard = Map.of();
        browser.click("#paste");
        browser.awaitText("#notices", "can paste it now");
        BufferedImage pasted = ImageIO.read(new ByteArrayInputStream(desktop.clipboard.get(Format.PNG)));
        assertThat(pasted.getRGB(2, 1)).isEqualTo(image.getRGB(2, 1));
    }

    @Test
    void inSeamlessModeOnlyTheWindowsAreShown() {
        desktop.windows = Optional.of(List.of(new Area(20, 20, 100, 100), new Area(80, 80, 200, 100)));
        browser.awaitText("#mode", "seamless");
        browser.awaitTrue("%1$s(30, 30) && %1$s(100, 100) && %1$s(250, 150) && !%1$s(250, 30)".formatted(SHOWS));
        desktop.windows = Optional.empty();
        browser.awaitTrue(SHOWS + "(250, 30)");
    }

    @Test
    void aSnapshotIsTakenAndRevertedToAndMarkupInItsNameStaysText() throws Exception {
        String name = "<img src=x onerror=alert(1)>";
        browser.click("#snapshot");
        browser.evaluate("document.querySelector('#answer').value = '%s'".formatted(name));
        browser.click("#confirm");
        browser.awaitText("#snapshots", name);

        guest.run("touch /tmp/later");
        browser.click("#snapshots button");
        browser.click("#confirm");
        browser.awaitText("#notices", "is back at " + name);
        assertThat(guest.run("ls /tmp").text()).doesNotContain("later");
    }

    /** Returns when the page knows of it. */
    private void share(Sharing mode) {
        desktop.setMode(mode);
        browser.awaitTrue("document.querySelector('#paste').hidden !== " + mode.toGuest());
        browser.awaitTrue("document.querySelector('#copy').hidden !== " + mode.toHost());
    }
}
