package org.backplane.frontends.common;

import java.io.PrintStream;
import java.util.function.BooleanSupplier;
import org.backplane.api.guest.Progress;

/** Shows a long job: a bar that fills on a terminal, and elsewhere a line for each step. */
public final class ProgressBar implements Progress {
    private static final int WIDTH = 24;

    private final PrintStream out;
    private final BooleanSupplier isTerminal;
    private boolean terminal;
    private String step = "";
    private String shown = "";

    /** {@code isTerminal} is asked only if there is something to show. */
    public ProgressBar(PrintStream out, BooleanSupplier isTerminal) {
        this.out = out;
        this.isTerminal = isTerminal;
    }

    @Override
    public void report(String step, long done, long total) {
        if (!step.equals(this.step)) {
            finish();
            this.step = step;
            terminal = isTerminal.getAsBoolean();
        }
        String line = terminal && total > 0 ? step + " " + bar(Math.clamp(100 * done / total, 0, 100)) : step;
        if (!line.equals(shown)) {
            shown = line;
            out.print(terminal ? "\r" + line : line + "\n");
            out.flush();
        }
    }

    /** Leaves the last step's name on its line, without the bar. */
    public void finish() {
        if (terminal && !shown.isEmpty()) {
            out.println("\r" + step + "\033[K");
        }
        shown = "";
    }

    private static String bar(int percent) {
        int full = percent * WIDTH / 100;
        return "[" + "#".repeat(full) + ".".repeat(WIDTH - full) + "] " + percent + "%";
    }
}
