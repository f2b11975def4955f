package org.backplane.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import org.backplane.frontends.common.Shell;

/** What a command printed, and its exit status. */
public record Result(int status, String output, String errors) {
    /** Runs a line in a new session of a Gogo shell. */
    public static Result ofShell(Shell shell, String line) throws IOException {
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        ByteArrayOutputStream errors = new ByteArrayOutputStream();
        try (Shell.Session session = shell.open(Path.of("").toAbsolutePath(), output, errors)) {
            if (session.execute(line) instanceof Shell.Outcome.Done(int status)) {
                return new Result(status, output.toString(UTF_8), errors.toString(UTF_8));
            }
            throw new IllegalArgumentException("this line is unfinished, or needs a terminal: " + line);
        }
    }

    /**
     * The output of a command that must have succeeded, without the white space around it.
     *
     * @throws AssertionError with all that it printed, if its status is not 0
     */
    public String text() {
        if (status != 0) {
            throw new AssertionError("the command ended with status " + status + ":\n" + output + errors);
        }
        return output.strip();
    }
}
