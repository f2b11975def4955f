package org.backplane.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Path;

/** QEMU's programs, which judge our images. */
public final class Tools {
    /** How a program ended. */
    public record Outcome(int status, String output) {}

    private Tools() {}

    /** Starts a program in a folder. Without it the test is skipped, but not in CI. */
    public static Process start(Path folder, String... command) throws IOException {
        try {
            return new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .start();
        } catch (IOException missing) {
            assumeTrue(Boolean.parseBoolean(System.getenv("CI")), missing.getMessage());
            throw missing;
        }
    }

    public static Outcome attempt(Path folder, String... command) throws IOException {
        Process process = start(folder, command);
        process.getOutputStream().close();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        return new Outcome(process.onExit().join().exitValue(), output);
    }

    /** Runs {@code qemu-img} with words that blanks separate, and expects it to succeed. */
    public static String qemuImg(Path folder, String words) throws IOException {
        Outcome outcome = attempt(folder, ("qemu-img " + words).split(" ", -1));
        assertThat(outcome.status())
                .as("qemu-img %s: %s", words, outcome.output())
                .isZero();
        return outcome.output();
    }
}
