package org.backplane.it.library;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.backplane.it.Build;
import org.backplane.it.Qemu;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class EduAgainstQemuIT {
    @TempDir
    Path directory;

    @Test
    @Timeout(value = 10, unit = TimeUnit.MINUTES)
    void oneGuestScriptPrintsTheSameHereAndUnderQemu() throws Exception {
        String script = Files.readString(Build.checkout().resolve("bundles/examples/edu/exercise.sh"));
        try (Backplane backplane = Backplane.start(Build.jar("example-edu"))) {
            String theirs = new Qemu(backplane, directory).run(script, "-device", "edu");
            Guest guest = backplane.boot();

            assertThat(guest.run(script).text()).isEqualTo(theirs).contains("0x010000ED", "DMA there and back");
        }
    }
}
