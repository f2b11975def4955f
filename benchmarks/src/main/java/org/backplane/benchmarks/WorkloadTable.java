package org.backplane.benchmarks;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.backplane.benchmarks.Workload.Timing;

/** Times the boot and the workloads on each side, and prints a row as soon as it is known. */
record WorkloadTable(Lab lab, int runs, Consumer<String> failures) {
    private static final String BOOT = "boot";

    static final List<String> NAMES = Stream.concat(
                    Stream.of(BOOT), Workload.PROGRAMS.stream().map(Workload::name))
            .toList();

    /** The kernel starts busybox's shell as its first process, whose first act is to print its banner. */
    private static final String SHELL_AS_INIT = "rdinit=/bin/busybox -- sh";

    private static final String BANNER = "BusyBox v";

    /** One timed run on a side. */
    @FunctionalInterface
    private interface Trial<S extends Side> {
        Timing on(S side) throws IOException, InterruptedException;
    }

    void print(List<String> names) throws IOException, InterruptedException {
        if (NAMES.stream().noneMatch(names::contains)) {
            return;
        }
        List<Workload> programs = Workload.PROGRAMS.stream()
                .filter(workload -> names.contains(workload.name()))
                .toList();
        for (Workload workload : programs) {
            lab.guests().with(workload.packages());
        }
        Comparison table = new Comparison(lab.sides().stream().map(Side::name).toList());
        System.out.println(table.heading());
        if (names.contains(BOOT)) {
            // The figure is for a second start, with every cache filled.
            medians(BOOT, lab.emulators(), 1, WorkloadTable::boot);
            System.out.println(table.row(BOOT, medians(BOOT, lab.emulators(), runs, WorkloadTable::boot)));
        }
        for (Workload workload : programs) {
            Trial<Side> trial = side -> workload.time(side, lab.scratch());
            System.out.println(table.row(workload.name(), medians(workload.name(), lab.sides(), runs, trial)));
        }
        System.out.println(table.geometricMeans() + "\n");
    }

    private static Timing boot(Side.Emulator side) throws IOException, InterruptedException {
        try (Run run = side.boot(SHELL_AS_INIT)) {
            return new Timing(run.await(BANNER), "");
        }
    }

    /** The sides take turns, so that a busy spell of the host hits them alike. A wrong result gets no time. */
    private <S extends Side> Map<String, Double> medians(String workload, List<S> sides, int count, Trial<S> trial)
            throws InterruptedException {
        Map<String, List<Double>> samples = new HashMap<>();
        List<S> sound = new ArrayList<>(sides);
        String expected = null;
        for (int i = 0; i < count; i++) {
            for (S side : List.copyOf(sound)) {
                try {
                    Timing timing = trial.on(side);
                    if (expected != null && !expected.equals(timing.output())) {
                        throw new IOException(
                                "it printed\n" + timing.output() + "where the first run printed\n" + expected);
                    }
                    expected = timing.output();
                    samples.computeIfAbsent(side.name(), _ -> new ArrayList<>()).add(timing.seconds());
                } catch (IOException e) {
                    failures.accept(workload + " on " + side.name() + ": " + e.getMessage());
                    sound.remove(side);
                    samples.remove(side.name());
                }
            }
        }
        Map<String, Double> medians = new HashMap<>();
        samples.forEach((side, seconds) -> medians.put(side, Comparison.median(seconds)));
        return medians;
    }
}
