package org.backplane.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import org.backplane.frontends.common.ConsoleLink;

/** A hundred forks of one guest, all running at once. QEMU has nothing like it. */
record Forks(BackplaneSide side) {
    private static final int COUNT = 100;

    String measure() throws IOException, InterruptedException {
        try (BackplaneGuest parent = side.launch(MachineFigures.USUAL_MEBIBYTES)) {
            parent.prompt().awaitBoot();
            Thread.sleep(MachineFigures.STEADY);
            // The first command of a platform also pays for loading the shell.
            parent.execute("vm:list");
            double alone = parent.run().residentMebibytes();

            List<Double> millis = new ArrayList<>();
            for (int fork = 0; fork < COUNT; fork++) {
                long start = System.nanoTime();
                parent.execute("vm:fork default fork" + fork);
                millis.add(MachineFigures.millisSince(start));
            }
            double forked = parent.run().residentMebibytes();

            List<Double> answers = new ArrayList<>();
            for (int fork = 0; fork < COUNT; fork++) {
                long start = System.nanoTime();
                try (ConsoleLink console = parent.shell().console("fork" + fork)) {
                    new Prompt(console.output(), console.input()).run(":");
                }
                answers.add(MachineFigures.millisSince(start));
            }
            double answered = parent.run().residentMebibytes();

            return String.format(
                    Locale.ROOT,
                    """
                    A fork of a 512 MiB guest: median %.1f ms, the first %.0f ms, the worst %.0f ms
                    Resident for each fork: %.1f MiB once made, %.1f MiB once it has answered
                    %d forks have each answered, in a median of %.0f ms, with %.0f MiB resident in all""",
                    Comparison.median(millis),
                    millis.getFirst(),
                    Collections.max(millis),
                    (forked - alone) / COUNT,
                    (answered - alone) / COUNT,
                    answers.size(),
                    Comparison.median(answers),
                    answered);
        }
    }
}
