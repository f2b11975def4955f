package org.backplane.image.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.image.Tools;

/** QEMU's tools, at work in one folder. */
record Qemu(Path folder) {
    private static final int ONLY_LEAKS = 3;
    private static final int NO_CHECK_FOR_FORMAT = 63;
    private static final int NOT_FOUND = 127;

    /** Runs shell commands, all of which must succeed. */
    String run(String script) throws IOException {
        Tools.Outcome result = attempt(script);
        assertThat(result.status()).as("%s%n%s", script, result.output()).isZero();
        return result.output();
    }

    void check(String format, String file, boolean mayLeak) throws IOException {
        Tools.Outcome result = attempt("qemu-img check -f " + format + " " + file);
        assertThat(result.status()).as(result.output()).isIn(0, NO_CHECK_FOR_FORMAT, mayLeak ? ONLY_LEAKS : 0);
    }

    byte[] contentOf(String format, String file) throws IOException {
        run("qemu-img convert -f " + format + " " + file + " content.raw");
        return Files.readAllBytes(folder.resolve("content.raw"));
    }

    private Tools.Outcome attempt(String script) throws IOException {
        Tools.Outcome outcome = Tools.attempt(folder, "sh", "-ec", script);
        assumeTrue(outcome.status() != NOT_FOUND || Boolean.parseBoolean(System.getenv("CI")), outcome.output());
        return outcome;
    }
}
