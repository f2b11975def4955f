package org.backplane.frontends.common;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import org.osgi.annotation.versioning.ProviderType;

/** A platform's Gogo shell without a terminal: an OSGi service, or the far end of a control socket. */
@ProviderType
public interface Shell {
    /** One user's variables and working directory. Only {@link #interrupt} may be called during another call. */
    @ProviderType
    interface Session extends AutoCloseable {
        /** Runs a line, and prints its result or why it failed. */
        Outcome execute(String line) throws IOException;

        /** What the last of a command's words, which may be empty, could become. */
        List<Completion> complete(List<String> words) throws IOException;

        /** Stops the line that is running, if there is one. */
        void interrupt();

        @Override
        void close();
    }

    /** What came of a line. */
    sealed interface Outcome {
        /** It ran; the status is 0, 1 for a failure, or 2 for bad usage. */
        record Done(int status) implements Outcome {}

        /** Nothing ran or was printed, because a quote or a bracket is still open. */
        record Unfinished() implements Outcome {}

        /** It asks that the user be connected to a machine's {@link Shell#console}. */
        record ShowConsole(String machine) implements Outcome {}
    }

    /** A word that may be meant, with a description that may be empty. */
    record Completion(String word, String description) {}

    Session open(Path directory, OutputStream out, OutputStream err) throws IOException;

    /** The names of the machines that are not off. */
    List<String> machines() throws IOException;

    ConsoleLink console(String machine) throws IOException;
}
