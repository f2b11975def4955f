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
    private static final int SINGLES = 21;

    String measure() throws IOException, InterruptedException {
        try (BackplaneGuest parent = side.launch(MachineFigures.USUAL_MEBIBYTES)) {
            parent.prompt().awaitBoot();
            Thread.sleep(MachineFigures.STEADY);
            // The first command of a platform also pays for loading the shell.
            parent.execute("vm:list");
            double alone = parent.run().residentMebibytes();

            List<Double> singles = new ArrayList<>();
            for (int turn = 0; turn < SINGLES; turn++) {
                singles.add(fork(parent, "single"));
                awaitAnswer(parent, "single");
                parent.execute("vm:poweroff single");
            }

            List<Double> millis = new ArrayList<>();
            for (int fork = 0; fork < COUNT; fork++) {
                millis.add(fork(parent, "fork" + fork));
            }
            double forked = parent.run().residentMebibytes();

            List<Double> answers = new ArrayList<>();
            for (int fork = 0; fork < COUNT; fork++) {
                answers.add(awaitAnswer(parent, "fork" + fork));
            }
            double answered = parent.run().residentMebibytes();

            return String.format(
                    Locale.ROOT,
                    """
                    A fork of a 512 MiB guest: median %.1f ms, the first %.0f ms
                    Each of %d in a row, while the earlier ones run: median %.1f ms, the worst %.0f ms
                    Resident for each fork: %.1f MiB once made, %.1f MiB once it has answered
                    %d forks have each answered, in a median of %.0f ms, with %.0f MiB resident in all""",
                    Comparison.median(singles),
                    singles.getFirst(),
                    COUNT,
                    Comparison.median(millis),
                    Collections.max(millis),
                    (forked - alone) / COUNT,
                    (answered - alone) / COUNT,
                    answers.size(),
                    Comparison.median(answers),
                    answered);
        }
    }

    private static double fork(BackplaneGuest parent, String name) throws IOException {
        long start = System.nanoTime();
        parent.execute("vm:fork default " + name);
        return MachineFigures.millisSince(start);
    }

    private static double awaitAnswer(BackplaneGuest parent, String name) throws IOException, InterruptedException {
        long start = System.nanoTime();
        try (ConsoleLink console = parent.shell().console(name)) {
            new Prompt(console.output(), console.input()).run(":");
        }
        return MachineFigures.millisSince(start);
    }
}
