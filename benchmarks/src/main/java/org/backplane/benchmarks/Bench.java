package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.DemoGuests;
import org.backplane.benchmarks.Workload.Timing;
import org.backplane.testing.Backplane;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of {@code ./backplane bench}. */
@Command(name = "backplane bench", description = "Measures Backplane beside QEMU's software CPU and the host.")
public final class Bench implements Callable<Integer> {
    private static final String BOOT = "boot";
    private static final String NEW_CODE = "new-code";

    /** The kernel starts busybox's shell as its first process, whose first act is to print its banner. */
    private static final String SHELL_AS_INIT = "rdinit=/bin/busybox -- sh";

    private static final String BANNER = "BusyBox v";

    @Parameters(
            paramLabel = "NAME",
            description = {
                "Workloads: boot, sha256sum, xz, perl, float, sqlite, compile, fork, syscall; or `workloads` for all.",
                "Figures: translation, idle, memory, dropped-jar, mmio, replacement; and new-code, which takes ten minutes.",
                "Default: all but new-code."
            })
    List<String> names = new ArrayList<>();

    @Option(
            names = "--sides",
            split = ",",
            paramLabel = "SIDE",
            defaultValue = "host,qemu,backplane",
            description = "Of host, qemu, backplane and interpreter. Default: ${DEFAULT-VALUE}.")
    List<String> sideNames = new ArrayList<>();

    @Option(names = "--runs", paramLabel = "N", description = "Give the median of N runs of each workload. Default: 1.")
    int runs = 1;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private boolean failed;

    /** One timed run on a side. */
    @FunctionalInterface
    private interface Trial {
        Timing on(Side side) throws IOException, InterruptedException;
    }

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Bench()).execute(arguments));
    }

    @Override
    public Integer call() throws Exception {
        Path scratch = Files.createTempDirectory("backplane-bench");
        try (Backplane backplane = Backplane.start()) {
            measure(new Guests(backplane.service(DemoGuests.class)), scratch);
            return failed ? 1 : 0;
        } catch (BadInputException | IOException e) {
            System.err.println("backplane: " + e.getMessage());
            return e instanceof IOException ? 1 : 2;
        } finally {
            try (Stream<Path> files = Files.walk(scratch)) {
                files.sorted(Comparator.reverseOrder())
                        .forEach(file -> file.toFile().delete());
            }
        }
    }

    private void measure(Guests guests, Path scratch) throws Exception {
        Path distribution = Path.of(System.getProperty("backplane.distribution"));
        BackplaneSide ours = new BackplaneSide(Comparison.OURS, "soft", distribution, scratch);
        BackplaneSide interpreter = new BackplaneSide("interpreter", "soft,translate=off", distribution, scratch);
        Map<String, Side> known = new LinkedHashMap<>();
        Stream.of(new HostSide(scratch), new QemuSide(guests, scratch), ours, interpreter)
                .forEach(side -> known.put(side.name(), side));
        checkNames("side", sideNames, known.keySet());
        known.keySet().retainAll(sideNames);

        Figures alone = new Figures(ours, interpreter, Path.of(System.getProperty("backplane.checkout")), scratch);
        Map<String, Callable<String>> figures = new LinkedHashMap<>();
        figures.put("translation", alone::translation);
        figures.put("idle", alone::idle);
        figures.put("memory", alone::memory);
        figures.put("dropped-jar", alone::droppedJar);
        figures.put(NEW_CODE, alone::newCode);
        figures.put("mmio", () -> new MmioDispatch().measure());
        figures.put("replacement", () -> new ReplacementWait(alone.eduJar(), scratch).measure());
        List<String> workloads = Stream.concat(
                        Stream.of(BOOT), Workload.PROGRAMS.stream().map(Workload::name))
                .toList();
        List<String> everything =
                Stream.concat(workloads.stream(), figures.keySet().stream()).toList();
        if (names.remove("workloads")) {
            names.addAll(workloads);
        }
        checkNames("benchmark", names, everything);
        if (runs < 1) {
            throw new BadInputException("--runs must be at least 1");
        }
        if (names.isEmpty()) {
            names.addAll(everything);
            names.remove(NEW_CODE);
        }

        guests.with(List.of());
        if (workloads.stream().anyMatch(names::contains)) {
            compare(List.copyOf(known.values()), guests, scratch);
        }
        figures.keySet().retainAll(names);
        for (Map.Entry<String, Callable<String>> figure : figures.entrySet()) {
            try {
                System.out.println(figure.getValue().call());
            } catch (IOException e) {
                fail(figure.getKey() + ": " + e.getMessage());
            }
        }
    }

    private void compare(List<Side> sides, Guests guests, Path scratch) throws IOException, InterruptedException {
        List<Workload> programs = Workload.PROGRAMS.stream()
                .filter(workload -> names.contains(workload.name()))
                .toList();
        for (Workload workload : programs) {
            guests.with(workload.packages());
        }
        Comparison table = new Comparison(sides.stream().map(Side::name).toList());
        System.out.println(table.heading());
        if (names.contains(BOOT)) {
            List<Side> emulators =
                    sides.stream().filter(Side.Emulator.class::isInstance).toList();
            medians(BOOT, emulators, 1, Bench::boot); // The figure is for a second start, with every cache filled.
            System.out.println(table.row(BOOT, medians(BOOT, emulators, runs, Bench::boot)));
        }
        for (Workload workload : programs) {
            Map<String, Double> seconds = medians(workload.name(), sides, runs, side -> workload.time(side, scratch));
            System.out.println(table.row(workload.name(), seconds));
        }
        System.out.println(table.geometricMeans() + "\n");
    }

    private static Timing boot(Side side) throws IOException, InterruptedException {
        try (Run run = ((Side.Emulator) side).boot(SHELL_AS_INIT)) {
            return new Timing(run.await(BANNER), "");
        }
    }

    /** The sides take turns, so that a busy spell of the host hits them alike. A wrong result gets no time. */
    private Map<String, Double> medians(String workload, List<Side> sides, int count, Trial trial)
            throws InterruptedException {
        Map<String, List<Double>> samples = new HashMap<>();
        List<Side> sound = new ArrayList<>(sides);
        String expected = null;
        for (int i = 0; i < count; i++) {
            for (Side side : List.copyOf(sound)) {
                try {
                    Timing timing = trial.on(side);
                    if (expected != null && !expected.equals(timing.output())) {
                        throw new IOException(
                                "it printed\n" + timing.output() + "where the first run printed\n" + expected);
                    }
                    expected = timing.output();
                    samples.computeIfAbsent(side.name(), _ -> new ArrayList<>()).add(timing.seconds());
                } catch (IOException e) {
                    fail(workload + " on " + side.name() + ": " + e.getMessage());
                    sound.remove(side);
                    samples.remove(side.name());
                }
            }
        }
        Map<String, Double> medians = new HashMap<>();
        samples.forEach((side, seconds) -> medians.put(side, Comparison.median(seconds)));
        return medians;
    }

    private void fail(String message) {
        System.err.println("backplane: " + message);
        failed = true;
    }

    private static void checkNames(String what, List<String> given, Collection<String> valid) {
        for (String name : given) {
            if (!valid.contains(name)) {
                throw BadInputException.unknown(what, name, valid);
            }
        }
    }
}
