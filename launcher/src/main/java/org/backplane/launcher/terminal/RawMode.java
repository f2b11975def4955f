package org.backplane.launcher.terminal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Holds standard input's terminal in raw mode. A child process does it, and puts the settings back when its pipe to
 * this one closes, so the terminal is restored even after a crash or {@code kill -9}.
 */
public final class RawMode implements AutoCloseable {
    record Size(int columns, int rows) {}

    /** {@code yes} blocks once the pipe is full, and ends when nobody can read it any more. */
    private static final String KEEPER = """
            saved=$(stty -g) || exit
            trap '' HUP INT QUIT TERM
            stty raw -echo -iexten opost || exit
            trap '' TTOU
            yes
            stty "$saved"
            """;

    private static final Pattern ROWS_AND_COLUMNS = Pattern.compile("([1-9]\\d{0,3}) ([1-9]\\d{0,3})");
    private static final Size USUAL_SIZE = new Size(80, 24);

    private final Process keeper;

    private RawMode(Process keeper) {
        this.keeper = keeper;
    }

    /** Empty if standard input is no terminal. */
    public static Optional<RawMode> enter() throws IOException {
        Process keeper = onTerminal(KEEPER);
        return keeper.getInputStream().read() < 0 ? Optional.empty() : Optional.of(new RawMode(keeper));
    }

    /** Whether a terminal is behind one of this process's standard streams. */
    public static boolean isTerminal(int descriptor) {
        try {
            return new ProcessBuilder("/bin/sh", "-c", "test -t " + descriptor)
                            .inheritIO()
                            .start()
                            .onExit()
                            .join()
                            .exitValue()
                    == 0;
        } catch (IOException e) {
            return false;
        }
    }

    static Size size() {
        try (InputStream answer = onTerminal("stty size").getInputStream()) {
            Matcher size = ROWS_AND_COLUMNS.matcher(new String(answer.readAllBytes(), US_ASCII).strip());
            return size.matches()
                    ? new Size(Integer.parseInt(size.group(2)), Integer.parseInt(size.group(1)))
                    : USUAL_SIZE;
        } catch (IOException e) {
            return USUAL_SIZE;
        }
    }

    private static Process onTerminal(String script) throws IOException {
        return new ProcessBuilder("/bin/sh", "-c", script)
                .redirectInput(Redirect.INHERIT)
                .redirectError(Redirect.DISCARD)
                .start();
    }

    /** Returns once the terminal is as it was. */
    @Override
    public void close() throws IOException {
        keeper.getInputStream().close();
        keeper.onExit().join();
    }
}
