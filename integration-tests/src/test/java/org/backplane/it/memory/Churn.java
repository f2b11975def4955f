package org.backplane.it.memory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.backplane.api.machine.Machine;
import org.backplane.testing.Transcript;

/** The console of a {@link ChurnImage}: a shell, and behind it {@code churn.c}, which never stops. */
final class Churn {
    static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("backplane.patience", 120));

    private final Transcript output;
    private final OutputStream input;

    Churn(Transcript output, OutputStream input) {
        this.output = output;
        this.input = input;
    }

    static Churn on(Machine machine) {
        return new Churn(
                Transcript.of(machine.console().openOutput()), machine.console().input());
    }

    /** Waits for the guest to boot, and starts the program. */
    Churn start() throws IOException, InterruptedException {
        output.waitFor(Pattern.compile("demo guest[^#]*# "), PATIENCE);
        run("until grep -q virtio /sys/class/misc/hw_random/rng_current; do sleep 0.1; done");
        run("mkfifo /tmp/requests; cards=$(grep -l 0x11e8 /sys/bus/pci/devices/*/device | sed 's/device$//')");
        run("(/churn /tmp/requests $cards &)");
        check();
        return this;
    }

    /** Asserts that all is as it was written, before and after the CPU and every device have written more. */
    long check() throws IOException, InterruptedException {
        return turns(ask("check"));
    }

    /** Sends the guest's memory down a path that only this seed leads to. */
    void stir(long seed) throws IOException, InterruptedException {
        turns(ask("stir", seed));
    }

    /** The physical address of a page that the program verifies and never rewrites. */
    long constantPage() throws IOException, InterruptedException {
        return Long.parseLong(ask("where"));
    }

    /** Waits until the balloon has this size by Linux's own count. */
    void awaitBalloon(int mebibytes) throws IOException, InterruptedException {
        String pages = "awk '/balloon_inflate/ { n += $2 } /balloon_deflate/ { n -= $2 } END { print n }' /proc/vmstat";
        run("until [ $(%s) = %d ]; do sleep 0.1; done".formatted(pages, mebibytes * 256));
    }

    /** Writes a file over most of the memory that an idle guest has free and deletes it. */
    void useFreeMemory() throws IOException, InterruptedException {
        run("dd if=/dev/zero of=/tmp/zeros bs=1M count=96 && rm /tmp/zeros");
    }

    String ask(String request) throws IOException, InterruptedException {
        return ask(request, newTag());
    }

    private String ask(String request, long number) throws IOException, InterruptedException {
        type("echo %s %d >/tmp/requests".formatted(request, number));
        return output.waitFor(Pattern.compile("(?:answer " + number + "|churn cannot go on): (.*)\n"), PATIENCE)
                .group(1);
    }

    private static long turns(String answer) {
        assertThat(answer).startsWith("intact");
        return Long.parseLong(answer.replaceAll("\\D", ""));
    }

    /** Runs a command that must succeed in the console's shell, and returns what it printed. */
    String run(String command) throws IOException, InterruptedException {
        long tag = newTag();
        type("echo '<'%d; %s; echo $?'>'%d".formatted(tag, command, tag));
        MatchResult result = output.waitFor(Pattern.compile("(?s)<%d\n(.*?)(\\d+)>%d\n".formatted(tag, tag)), PATIENCE);
        assertThat(result.group(2))
                .as("the status of %s, which printed: %s", command, result.group(1))
                .isEqualTo("0");
        return result.group(1).strip();
    }

    void type(String line) throws IOException {
        input.write((line + "\n").getBytes(UTF_8));
        input.flush();
    }

    /** A console may replay what another copy of the machine has said, so no two questions look alike. */
    private static long newTag() {
        return ThreadLocalRandom.current().nextLong(1L << 40);
    }
}
