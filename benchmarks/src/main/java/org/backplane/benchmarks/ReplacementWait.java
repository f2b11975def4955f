package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.backplane.testing.Result;

/**
 * How long a guest waits for a hot replacement, by its own clock. A program in the guest reads the edu card without a
 * break, and notes the longest that a read took in each window of time. The host updates the card's bundle more than
 * once a window, so the figure is an upper bound, which includes whatever else has held the guest up. A second
 * figure is the part spent at the card's critical section, by the core's own count.
 */
record ReplacementWait(Path eduJar, Path scratch) {
    private static final int WINDOWS = 31;
    private static final Duration WINDOW = Duration.ofMillis(500);
    private static final Duration BETWEEN_UPDATES = Duration.ofMillis(400);
    private static final String WATCH = """
            for card in /sys/bus/pci/devices/*; do
                if [ "$(cat "$card/device")" = 0x11e8 ]; then /tmp/watch "$card/resource0" %d %d; fi
            done""".formatted(WINDOWS, WINDOW.toMillis());

    String measure() throws IOException, InterruptedException, ExecutionException {
        byte[] program = Files.readAllBytes(Workload.compiled("watch").compile(scratch));
        try (Backplane backplane = Backplane.start(eduJar);
                Guest guest = backplane.boot("--with", "libc6")) {
            guest.run("echo %s | base64 -d >/tmp/watch; chmod +x /tmp/watch"
                            .formatted(Base64.getEncoder().encodeToString(program)))
                    .text();
            List<Double> undisturbed = millis(guest.run(WATCH));

            String update = "update "
                    + guest.machine().inspect("edu0").report().origin().bundle();
            FutureTask<Result> watching = new FutureTask<>(() -> guest.run(WATCH));
            Thread.ofPlatform().daemon().start(watching);
            int updates = 0;
            List<Double> atTheSection = new ArrayList<>();
            for (long next = System.nanoTime(); !watching.isDone(); next += BETWEEN_UPDATES.toNanos()) {
                TimeUnit.NANOSECONDS.sleep(next - System.nanoTime());
                Duration before = waitedAtTheCard(guest);
                backplane.shell(update).text();
                Duration waited = waitedAtTheCard(guest).minus(before);
                if (waited.isPositive()) {
                    atTheSection.add(waited.toNanos() / 1e6);
                }
                updates++;
            }
            List<Double> disturbed = millis(watching.get());
            return String.format(
                    Locale.ROOT,
                    "The guest's longest wait in each %d ms: median %.1f ms and worst %.1f ms during %d replacements;"
                            + " %.1f ms and %.1f ms with none%nAt the card's section: median %.2f ms, in the %d that met an access",
                    WINDOW.toMillis(),
                    Comparison.median(disturbed),
                    Collections.max(disturbed),
                    updates,
                    Comparison.median(undisturbed),
                    Collections.max(undisturbed),
                    atTheSection.isEmpty() ? 0 : Comparison.median(atTheSection),
                    atTheSection.size());
        }
    }

    private static Duration waitedAtTheCard(Guest guest) {
        return guest.machine().locks().stream()
                .filter(lock -> lock.name().equals("edu0"))
                .findFirst()
                .orElseThrow()
                .waited();
    }

    private static List<Double> millis(Result watched) throws IOException {
        if (watched.status() != 0 || watched.output().lines().count() != WINDOWS) {
            throw new IOException("the guest's program failed: " + watched.errors());
        }
        return watched.output()
                .lines()
                .map(nanos -> Long.parseLong(nanos) / 1e6)
                .toList();
    }
}
