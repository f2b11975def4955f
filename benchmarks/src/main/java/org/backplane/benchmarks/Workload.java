package org.backplane.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/**
 * Work that is timed from its first instruction, in a machine that has just booted. It is a resource: either a script
 * with the functions {@code prepare} and {@code measure}, or a C program that the host compiles.
 */
record Workload(String name, String source, List<String> packages) {
    /** Those that make up the geometric mean, together with the boot. */
    static final List<Workload> PROGRAMS = List.of(
            script("sha256sum", "coreutils"),
            script("xz", "xz-utils"),
            script("perl", "perl-base"),
            compiled("float"),
            script("sqlite", "sqlite3"),
            script("compile", "gcc", "libc6-dev"),
            script("fork", "coreutils"),
            compiled("syscall"));

    static final Workload INTEGER_LOOP = compiled("integer");

    static final Workload NEW_CODE = compiled("new-code");

    private static final String STARTED = "--- started\n";
    private static final String FINISHED = "--- finished\n";

    /** How long a side took, and what it printed, which must be the same on every side. */
    record Timing(double seconds, String output) {}

    private static Workload script(String name, String... packages) {
        return new Workload(name, name + ".sh", List.of(packages));
    }

    static Workload compiled(String name) {
        return new Workload(name, name + ".c", List.of("libc6"));
    }

    Timing time(Side side, Path scratch) throws IOException, InterruptedException {
        try (Run run = start(side, scratch)) {
            return finish(run);
        }
    }

    static Timing finish(Run run) throws IOException {
        double start = run.await(STARTED);
        return new Timing(run.await(FINISHED) - start, run.passed());
    }

    Run start(Side side, Path scratch) throws IOException, InterruptedException {
        boolean isC = source.endsWith(".c");
        String script = String.join(
                "\n",
                "set -e",
                resource(isC ? "native.sh" : source),
                "cd \"$(mktemp -d)\"",
                "prepare",
                "printf %s '" + STARTED + "'",
                "measure",
                "printf %s '" + FINISHED + "'");
        Path input = isC ? compile(scratch) : Files.createTempFile(scratch, "empty", "");
        return side.startScript(packages, script, input);
    }

    Path compile(Path scratch) throws IOException, InterruptedException {
        Path program = scratch.resolve(name);
        if (!Files.exists(program)) {
            Path file = Files.writeString(scratch.resolve(source), resource(source));
            Process gcc = new ProcessBuilder("gcc", "-O2", "-o", program.toString(), file.toString(), "-lm")
                    .inheritIO()
                    .start();
            if (gcc.waitFor() != 0) {
                throw new IOException("gcc could not compile " + source);
            }
        }
        return program;
    }

    private static String resource(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(Workload.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }
}
