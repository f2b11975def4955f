package org.backplane.benchmarks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process under measurement, and what it prints. */
final class Run implements AutoCloseable {
    private static final Duration LIMIT = Duration.ofMinutes(15);
    private static final Duration RETRY = Duration.ofMillis(2);
    private static final Pattern RESIDENT = Pattern.compile("VmRSS:\\s*(\\d+) kB");

    /** Something that fails until the process is ready for it. */
    @FunctionalInterface
    interface Attempt<T> {
        T make() throws IOException;
    }

    private final long startedAt = System.nanoTime();
    private final Path errors;
    private final Process process;
    private InputStream output;
    private String passed = "";

    /** Starts a process, whose standard error goes to a file of the scratch folder. */
    Run(ProcessBuilder command, Path scratch) throws IOException {
        errors = Files.createTempFile(scratch, "errors", ".txt");
        process = command.redirectError(errors.toFile()).start();
        output = process.getInputStream();
        var _ = process.onExit()
                .orTimeout(LIMIT.toSeconds(), TimeUnit.SECONDS)
                .exceptionally(_ -> process.destroyForcibly());
    }

    Process process() {
        return process;
    }

    /** Reads from here on from another stream than the process's own. */
    void listenTo(InputStream other) {
        output = other;
    }

    /** Reads up to the end of a text, and returns the seconds since the process started. */
    double await(String text) throws IOException {
        StringBuilder seen = new StringBuilder();
        while (seen.indexOf(text, seen.length() - text.length()) < 0) {
            int next = output.read();
            if (next < 0) {
                throw new IOException("it ended before it printed '%s':%n%s%s"
                        .formatted(text.strip(), seen, Files.readString(errors, ISO_8859_1)));
            }
            seen.append((char) next);
        }
        double seconds = elapsed();
        passed = seen.substring(0, seen.length() - text.length());
        return seconds;
    }

    /** What came before the text that was last waited for. */
    String passed() {
        return passed;
    }

    /** Takes over the process's standard input and output, which are a guest's console. */
    Prompt prompt() {
        return new Prompt(output, process.getOutputStream());
    }

    /** Tries again and again while the process starts up. */
    <T> T onceReady(Attempt<T> attempt) throws IOException, InterruptedException {
        while (true) {
            try {
                return attempt.make();
            } catch (IOException e) {
                if (process.waitFor(RETRY)) {
                    throw new IOException("it ended early: " + Files.readString(errors, ISO_8859_1), e);
                }
            }
        }
    }

    /** Waits for a text on standard error. */
    void awaitMessage(String text) throws IOException, InterruptedException {
        onceReady(() -> {
            if (!Files.readString(errors, ISO_8859_1).contains(text)) {
                throw new IOException("it has not said '" + text + "'");
            }
            return text;
        });
    }

    /** Zero once the process has ended. */
    double residentMebibytes() throws IOException {
        try {
            Matcher line = RESIDENT.matcher(Files.readString(Path.of("/proc", Long.toString(process.pid()), "status")));
            return line.find() ? Long.parseLong(line.group(1)) / 1024.0 : 0;
        } catch (NoSuchFileException ended) {
            return 0;
        }
    }

    /** A port of loopback for a process to listen on. */
    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    double elapsed() {
        return (System.nanoTime() - startedAt) / 1e9;
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        process.onExit().join();
        output.close();
    }
}
