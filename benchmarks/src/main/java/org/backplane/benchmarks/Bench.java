package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.DemoGuests;
import org.backplane.launcher.RunDirectory;
import org.backplane.testing.Backplane;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The command line of {@code ./backplane bench}. The {@link Catalog} says what there is to measure. */
@Command(name = "backplane bench", description = "Measures Backplane beside QEMU's software CPU and the host.")
public final class Bench implements Callable<Integer> {
    @Parameters(paramLabel = "NAME", description = "A benchmark or a group. Default: every group but slow.")
    List<String> names = new ArrayList<>();

    @Option(names = "--list", description = "List the groups and their benchmarks.")
    boolean list;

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

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Bench()).execute(arguments));
    }

    @Override
    public Integer call() throws Exception {
        Path scratch = Files.createTempDirectory("backplane-bench");
        try (Backplane backplane = Backplane.start()) {
            measure(new Lab(new Guests(backplane.service(DemoGuests.class)), sideNames, scratch));
            return failed ? 1 : 0;
        } catch (BadInputException | IOException e) {
            fail(String.valueOf(e.getMessage()));
            return e instanceof IOException ? 1 : 2;
        } finally {
            RunDirectory.deleteTree(scratch);
        }
    }

    private void measure(Lab lab) throws Exception {
        if (runs < 1) {
            throw new BadInputException("--runs must be at least 1");
        }
        Catalog catalog = new Catalog(lab);
        if (list) {
            System.out.println(catalog.listing());
            return;
        }
        List<String> chosen = catalog.choose(names);
        lab.guests().with(List.of());
        new WorkloadTable(lab, runs, this::fail).print(chosen);
        for (Catalog.Figure figure : catalog.figures(chosen)) {
            try {
                System.out.println(figure.measurement().call());
            } catch (IOException | AssertionError e) {
                fail(figure.name() + ": " + e.getMessage());
            }
        }
    }

    private void fail(String message) {
        System.err.println("backplane: " + message);
        failed = true;
    }
}
