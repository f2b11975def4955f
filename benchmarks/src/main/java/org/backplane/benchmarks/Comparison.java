package org.backplane.benchmarks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The lines of a Markdown table: each side's seconds, then ours over each other side's. */
final class Comparison {
    static final String OURS = "backplane";

    private static final int WIDTH = 14;

    private final List<String> sides;
    private final List<String> peers;
    private final Map<String, List<Double>> ratios = new HashMap<>();

    Comparison(List<String> sides) {
        this.sides = sides;
        peers = sides.contains(OURS)
                ? sides.stream().filter(side -> !side.equals(OURS)).toList()
                : List.of();
    }

    static double median(List<Double> values) {
        double[] sorted = values.stream().mapToDouble(Double::doubleValue).toArray();
        Arrays.sort(sorted);
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    String heading() {
        Stream<String> titles = Stream.concat(
                sides.stream().map(side -> side + " s"), peers.stream().map(peer -> "/ " + peer));
        Stream<String> rules =
                Stream.generate(() -> "-".repeat(WIDTH - 1) + ":").limit(sides.size() + peers.size());
        return line("workload", titles) + "\n" + line("-".repeat(WIDTH), rules);
    }

    /** A workload's line. A side that has no time for it stays blank, and out of that side's mean. */
    String row(String workload, Map<String, Double> seconds) {
        List<String> cells = new ArrayList<>();
        for (String side : sides) {
            Double time = seconds.get(side);
            cells.add(time == null ? "" : number(time));
        }
        Double ours = seconds.get(OURS);
        for (String peer : peers) {
            Double theirs = seconds.get(peer);
            if (ours == null || theirs == null) {
                cells.add("");
            } else {
                ratios.computeIfAbsent(peer, _ -> new ArrayList<>()).add(ours / theirs);
                cells.add(number(ours / theirs));
            }
        }
        return line(workload, cells.stream());
    }

    String geometricMeans() {
        Stream<String> means = peers.stream()
                .map(peer -> ratios.getOrDefault(peer, List.of()).stream()
                        .mapToDouble(Math::log)
                        .average())
                .map(mean -> mean.isPresent() ? number(Math.exp(mean.getAsDouble())) : "");
        return line("geometric mean", Stream.concat(sides.stream().map(_ -> ""), means));
    }

    private static String number(double value) {
        return String.format(Locale.ROOT, "%.2f", value);
    }

    private static String line(String first, Stream<String> cells) {
        String padded = cells.map(cell -> " ".repeat(Math.max(0, WIDTH - cell.length())) + cell + " |")
                .collect(Collectors.joining(" "));
        return "| " + first + " ".repeat(Math.max(0, WIDTH - first.length())) + " | " + padded;
    }
}
