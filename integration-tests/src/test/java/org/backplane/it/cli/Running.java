package org.backplane.it.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.backplane.it.Build;
import org.backplane.testing.Result;
import org.backplane.testing.Transcript;

/** A process under test, which is killed with its children if the test leaves it running. */
public final class Running implements AutoCloseable {
    public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("backplane.patience", 240));
    /** The variable that holds more options for the program's JVM. A test that sets it gets no others. */
    public static final String JVM_OPTIONS = "BACKPLANE_OPTS";

    /** Most of these processes end before the optimizing compiler has repaid its work. */
    private static final String FOR_A_SHORT_LIFE = "-XX:TieredStopAtLevel=1";

    private static final Pattern PROMPT = Pattern.compile("g! ");

    public final Process process;
    public final Transcript output;
    public final Transcript errors;

    public Running(ProcessBuilder builder) throws IOException {
        builder.environment().putIfAbsent(JVM_OPTIONS, FOR_A_SHORT_LIFE);
        process = builder.start();
        output = Transcript.of(process.getInputStream());
        errors = Transcript.of(process.getErrorStream());
    }

    static Path program() {
        return Build.distribution().resolve("bin/backplane");
    }

    /** The distribution's program, in {@code directory}, whose {@code home} folder is the home. */
    public static ProcessBuilder backplane(Path directory, String command, String... arguments) {
        List<String> words = new ArrayList<>(List.of(program().toString(), command, "--home", "home"));
        words.addAll(List.of(arguments));
        return new ProcessBuilder(words).directory(directory.toFile());
    }

    public static Result complete(ProcessBuilder builder, String input) throws IOException, InterruptedException {
        try (Running running = new Running(builder)) {
            running.type(input);
            running.process.getOutputStream().close();
            return running.finish();
        }
    }

    public static Result shell(Path directory, String line) throws IOException, InterruptedException {
        return complete(backplane(directory, "shell", "-c", line), "");
    }

    /**
     * Runs {@code backplane} on a pseudo-terminal. Before it comes its process id, and after it its status and, once the
     * terminal's settings are what they were, the word {@code restored}.
     */
    static Running onTerminal(Path directory, String arguments) throws IOException {
        return new Running(terminal(directory, arguments));
    }

    /** What {@link #onTerminal} starts. Signals reach it even if the tests run in the background or under nohup. */
    static ProcessBuilder terminal(Path directory, String arguments) {
        String script = """
                stty rows 40 cols 120
                before=$(stty -g)
                env --default-signal sh -c 'echo "pid $$"; exec "$PROGRAM" "$@"' - %s
                echo "status $?"
                until [ "$(stty -g)" = "$before" ]; do sleep 0.1; done
                echo restored
                """.formatted(arguments);
        ProcessBuilder builder = new ProcessBuilder("script", "--quiet", "--command", script, "/dev/null");
        builder.environment().put("PROGRAM", program().toString());
        builder.environment().put("SHELL", "/bin/sh");
        builder.environment().put("TERM", "xterm");
        return builder.directory(directory.toFile());
    }

    public void type(String keys) throws IOException {
        process.getOutputStream().write(keys.getBytes(UTF_8));
        process.getOutputStream().flush();
    }

    public void expect(String text) throws InterruptedException {
        expect(Pattern.compile(text, Pattern.LITERAL));
    }

    public MatchResult expect(Pattern pattern) throws InterruptedException {
        return output.waitFor(pattern, PATIENCE);
    }

    /** Types at the shell's next prompt. */
    void atPrompt(String keys) throws IOException, InterruptedException {
        expect(PROMPT);
        type(keys);
    }

    public Result finish() throws InterruptedException {
        if (!process.waitFor(PATIENCE)) {
            throw new AssertionError("it is still running, and has printed:\n" + output.text() + errors.text());
        }
        return new Result(process.exitValue(), output.waitForEnd(PATIENCE), errors.waitForEnd(PATIENCE));
    }

    @Override
    public void close() {
        process.descendants().forEach(ProcessHandle::destroyForcibly);
        process.destroyForcibly().onExit().join();
    }
}
