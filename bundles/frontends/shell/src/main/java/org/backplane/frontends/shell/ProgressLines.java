package org.backplane.frontends.shell;

import java.io.PrintStream;
import java.time.Duration;
import org.backplane.api.guest.Progress;

/** Shows a job that takes long as a line a second, which suits a script's log as well as a terminal. */
final class ProgressLines implements Progress {
    private static final long INTERVAL = Duration.ofSeconds(1).toNanos();

    private final PrintStream out;
    private long shown = System.nanoTime();

    ProgressLines(PrintStream out) {
        this.out = out;
    }

    @Override
    public void report(String step, long done, long total) {
        long now = System.nanoTime();
        if (now - shown >= INTERVAL) {
            shown = now;
            out.println(total == 0 ? step : step + ": " + (done >> 20) + "M of " + Math.ceilDiv(total, 1 << 20) + "M");
        }
    }
}
