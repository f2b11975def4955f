package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What is measured of Backplane alone. Each figure is a line of text. */
record Figures(BackplaneSide ours, BackplaneSide interpreter, Path checkout, Path scratch) {
    private static final String PROMPT = "# ";

    /** Time for the JVM's compilers to finish what the boot has given them. */
    private static final Duration SETTLING = Duration.ofSeconds(10);

    private static final Duration IDLING = Duration.ofSeconds(10);

    /** The guest looks at its PCI bus every 20 ms. */
    private static final String WATCH_FOR_A_CARD = """
            set -- /sys/bus/pci/devices/*
            before=$#
            echo watching
            while [ $# = $before ]; do usleep 20000; set -- /sys/bus/pci/devices/*; done
            echo seen""";

    String translation() throws IOException, InterruptedException {
        Workload.Timing translated = Workload.INTEGER_LOOP.time(ours, scratch);
        Workload.Timing interpreted = Workload.INTEGER_LOOP.time(interpreter, scratch);
        if (!translated.output().equals(interpreted.output())) {
            throw new IOException("the two tiers printed different results");
        }
        return String.format(
                Locale.ROOT,
                "A hot integer loop: %.2f s translated, %.2f s interpreted, %.1f times as fast",
                translated.seconds(),
                interpreted.seconds(),
                interpreted.seconds() / translated.seconds());
    }

    String idle() throws IOException, InterruptedException {
        try (Run run = ours.start(ours.newHome())) {
            run.await(PROMPT);
            Thread.sleep(SETTLING);
            double start = run.elapsed();
            Duration before = cpuTime(run);
            Thread.sleep(IDLING);
            double busy = cpuTime(run).minus(before).toNanos() / 1e9;
            return String.format(Locale.ROOT, "An idle guest: %.1f%% of a core", 100 * busy / (run.elapsed() - start));
        }
    }

    String memory() throws IOException, InterruptedException {
        Path home = ours.newHome();
        try (Run run = ours.start(home, "--memory", "512M")) {
            run.await(PROMPT);
            Thread.sleep(SETTLING);
            long total = (long) run.residentMebibytes();
            try (Run info = ours.shell(home, "vm:info default --json")) {
                info.await("residentBytes");
                info.await(",");
                long guest = number("(\\d+)", info.passed()) >> 20;
                return String.format(
                        Locale.ROOT,
                        "Resident at the prompt: %d MiB of the JVM's own, and %d MiB of the guest's 512",
                        total - guest,
                        guest);
            }
        }
    }

    /** The guest's own pages are included: after the first seconds it touches no new ones. */
    String newCode() throws IOException, InterruptedException {
        try (Run run = Workload.NEW_CODE.start(ours, scratch)) {
            FutureTask<Workload.Timing> finished = new FutureTask<>(() -> Workload.finish(run));
            Thread.ofPlatform().start(finished);
            Map<Integer, Long> peaks = new TreeMap<>();
            for (; !finished.isDone(); Thread.sleep(1000)) {
                peaks.merge((int) run.elapsed() / 60, (long) run.residentMebibytes(), Math::max);
            }
            finished.get();
            return "A guest that makes new code: the most resident in each minute, in MiB: " + peaks.values();
        } catch (ExecutionException e) {
            throw new IOException(e.getCause());
        }
    }

    String droppedJar() throws IOException {
        Path home = ours.newHome();
        Path jar = eduJar();
        try (Run run = ours.start(home, "--", "sh", "-c", WATCH_FOR_A_CARD)) {
            double start = run.await("watching\n");
            Files.copy(jar, home.resolve("deploy").resolve(jar.getFileName()));
            return String.format(
                    Locale.ROOT, "From a jar in deploy/ to a card in the guest: %.2f s", run.await("seen\n") - start);
        }
    }

    Path eduJar() throws IOException {
        Path target = checkout.resolve("bundles/examples/edu/target");
        try (DirectoryStream<Path> jars = Files.newDirectoryStream(target, "*.jar")) {
            for (Path jar : jars) {
                return jar;
            }
        }
        throw new IOException(target + " holds no jar");
    }

    private static Duration cpuTime(Run run) throws IOException {
        return run.process()
                .info()
                .totalCpuDuration()
                .orElseThrow(() -> new IOException("this host does not tell a process's CPU time"));
    }

    private static long number(String pattern, String text) throws IOException {
        Matcher matcher = Pattern.compile(pattern).matcher(text);
        if (!matcher.find()) {
            throw new IOException("found no " + pattern + " in: " + text);
        }
        return Long.parseLong(matcher.group(1));
    }
}
