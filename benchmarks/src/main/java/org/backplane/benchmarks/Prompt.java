package org.backplane.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import org.backplane.testing.Transcript;

/** The shell on a demo guest's console. */
final class Prompt {
    private static final Duration PATIENCE = Duration.ofMinutes(5);

    private final Transcript output;
    private final OutputStream input;

    Prompt(InputStream output, OutputStream input) {
        this.output = Transcript.of(output);
        this.input = input;
    }

    void await(String text) throws InterruptedException {
        output.waitFor(Pattern.compile(text, Pattern.LITERAL), PATIENCE);
    }

    /** The demo guest shows its prompt before it has loaded the drivers of its virtio devices. */
    void awaitBoot() throws IOException, InterruptedException {
        await("# ");
        run("for v in $(grep -l 1af4 /sys/bus/pci/devices/*/vendor); do"
                + " until [ -e ${v%/*}/virtio*/driver ]; do sleep 0.1; done; done");
    }

    void type(String line) throws IOException {
        input.write((line + "\n").getBytes(UTF_8));
        input.flush();
    }

    /** Runs a command to its end. The shell then does a new sum, so neither an echo nor old output passes for it. */
    void run(String command) throws IOException, InterruptedException {
        int number = ThreadLocalRandom.current().nextInt(1_000_000);
        type("%s; echo \"sum $((%d + 1)) status $?.\"".formatted(command, number));
        Pattern answer = Pattern.compile("sum " + (number + 1) + " status (\\d+)\\.");
        if (!output.waitFor(answer, PATIENCE).group(1).equals("0")) {
            throw new IOException("this failed in the guest: " + command + "\n" + output.text());
        }
    }
}
