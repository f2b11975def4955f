package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.backplane.api.memory.MemoryManager;
import org.backplane.it.Build;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's vboxguest on the VMMDev card. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class VmmDevIT {
    private static final Duration PATIENCE = Duration.ofMinutes(3);
    private static final String GREET = "hgcm Greeter 1 in:Ada out:64 u32:0";

    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        guest = backplane.boot("--memory", "256M", "--device", "vmmdev,balloon,heartbeat=1s");
        guest.run("until [ -e /dev/vboxguest ]; do sleep 0.1; done").text();
    }

    @AfterEach
    void theKernelHasNoComplaint() throws Exception {
        assertThat(guest.run("dmesg").text()).doesNotContainPattern("(?i)call trace|nobody cared|vbg_.*error");
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void theDriverReportsItselfLogsAndBeats() {
        await().atMost(PATIENCE).until(() -> info("heartbeat").equals("beating"));
        assertThat(info("driver")).startsWith("active 6.");
        assertThat(info("last-log-line")).contains("vbg_heartbeat_init");
    }

    @Test
    void theBalloonFillsAndEmpties() throws Exception {
        String sum = guest.run("head -c 2000000 /dev/urandom >/tmp/kept; md5sum </tmp/kept")
                .text();

        balloon(64);
        balloon(10);

        assertThat(guest.run("md5sum </tmp/kept").text()).isEqualTo(sum);
        balloon(0);
    }

    @Test
    void aJarThatIsDroppedInAddsAServiceAndTakesItAway(@TempDir Path folder) throws Exception {
        assertThat(guest.run(GREET).errors()).contains("no service named 'Greeter'");

        Path jar = Files.copy(
                Build.jar("example-greeter"), backplane.deployDirectory().resolve("greeter.jar"));
        await().atMost(PATIENCE).until(() -> info("services").contains("Greeter"));
        assertThat(guest.run(GREET).text()).contains("Hello, Ada! You are visitor 1.");

        Path card = Files.write(folder.resolve("card.jar"), Jars.version("device-vmmdev", 2));
        backplane.shell("update org.backplane.device.vmmdev '" + card + "'").text();
        try (Guest fork = guest.fork("fork")) {
            assertThat(fork.run(GREET).text()).contains("visitor 2.");
        }
        assertThat(guest.run(GREET).text()).contains("visitor 2.");

        Files.delete(jar);
        await().atMost(PATIENCE).until(() -> !info("services").contains("Greeter"));
        assertThat(guest.run(GREET).errors()).contains("no service named 'Greeter'");
    }

    private void balloon(long mebibytes) throws IOException {
        backplane.shell("gmm:balloon default " + mebibytes).text();
        MemoryManager memory = backplane.service(MemoryManager.class);
        await().atMost(PATIENCE)
                .until(() -> memory.report().machines().getFirst().pages().balloonedPages() == mebibytes * 256);
    }

    private String info(String name) {
        return guest.machine().inspect("vmmdev0").info().get(name);
    }
}
