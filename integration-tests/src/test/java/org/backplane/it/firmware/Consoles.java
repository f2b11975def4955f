package org.backplane.it.firmware;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import java.util.regex.Pattern;
import org.backplane.api.machine.Machine;
import org.backplane.testing.Guest;

/** Talks to guests that offer nothing but a serial port. */
final class Consoles {
    static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("backplane.patience", 300));

    private static final Pattern ANSWER = Pattern.compile("<<<(.*?)>>>", Pattern.DOTALL);

    private Consoles() {}

    /** Types a command at a POSIX shell, and returns what it prints. The quotes keep the echo from being the answer. */
    static String ask(Guest guest, String command) throws IOException, InterruptedException {
        guest.type("echo '<''<<'\"$(" + command + ")\"'>''>>'\n");
        return guest.waitFor(ANSWER).group(1);
    }

    static void awaitPowerOff(Guest guest) {
        assertThat(guest.machine().ending())
                .as(guest::console)
                .succeedsWithin(PATIENCE)
                .isEqualTo(Machine.Ending.GUEST_POWERED_OFF);
    }
}
