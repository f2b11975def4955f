package org.backplane.benchmarks;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;

/** Every benchmark by name, in the order in which they run. */
final class Catalog {
    /** A benchmark that is no row of the {@link WorkloadTable}, and gives lines of its own. */
    record Figure(String name, Callable<String> measurement) {}

    /** The group that runs only when it is asked for. */
    private static final String SLOW = "slow";

    private final Map<String, List<String>> groups = new LinkedHashMap<>();
    private final List<Figure> figures = new ArrayList<>();

    Catalog(Lab lab) {
        Figures alone = new Figures(lab.ours(), lab.interpreter(), lab.checkout(), lab.scratch());
        MachineFigures machines = new MachineFigures(lab.emulators(), lab.scratch());
        groups.put("workloads", WorkloadTable.NAMES);
        group(
                "engine",
                new Figure("translation", alone::translation),
                new Figure("idle", alone::idle),
                new Figure("memory", alone::memory));
        group(
                "devices",
                new Figure("dropped-jar", alone::droppedJar),
                new Figure("mmio", () -> new MmioDispatch().measure()),
                new Figure("replacement", () -> new ReplacementWait(alone.eduJar(), lab.scratch()).measure()));
        group(
                "machines",
                new Figure("big-guest", machines::bigGuest),
                new Figure("balloon", machines::balloon),
                new Figure("tracking", PageFigures::tracking),
                new Figure("fusion", PageFigures::fusion),
                new Figure("forks", () -> new Forks(lab.ours()).measure()),
                new Figure("save-restore", machines::saveAndRestore),
                new Figure("migration", machines::migration));
        group(
                "disks",
                new Figure("fio", () -> new Fio(lab.emulators(), lab.guests(), lab.scratch()).measure()),
                new Figure("shares", () -> new ShareFigures(lab.emulators(), lab.guests(), lab.scratch()).measure()),
                new Figure("convert", () -> new Converting(lab.ours(), lab.scratch()).measure()));
        NatFigures nat = new NatFigures(lab.emulators(), lab.guests(), lab.scratch());
        group(
                "network",
                new Figure("iperf3", nat::throughput),
                new Figure("connections", nat::connections),
                new Figure("shaper", new ShaperFigures(lab.ours())::measure));
        group("screen", new Figure("display", new DisplayFigures(lab.emulators())::measure));
        group(SLOW, new Figure("new-code", alone::newCode));
    }

    private void group(String name, Figure... members) {
        groups.put(name, Stream.of(members).map(Figure::name).toList());
        figures.addAll(List.of(members));
    }

    /** The benchmarks that these names of benchmarks and groups stand for. */
    List<String> choose(List<String> names) {
        List<String> known = new ArrayList<>(groups.keySet());
        if (names.isEmpty()) {
            return choose(known.stream().filter(group -> !group.equals(SLOW)).toList());
        }
        groups.values().forEach(known::addAll);
        List<String> chosen = new ArrayList<>();
        for (String name : names) {
            if (!known.contains(name)) {
                throw BadInputException.unknown("benchmark", name, known);
            }
            chosen.addAll(groups.getOrDefault(name, List.of(name)));
        }
        return chosen;
    }

    List<Figure> figures(List<String> chosen) {
        return figures.stream().filter(figure -> chosen.contains(figure.name())).toList();
    }

    String listing() {
        return groups.entrySet().stream()
                .map(group -> group.getKey() + ": " + String.join(", ", group.getValue()))
                .collect(Collectors.joining("\n"));
    }
}
