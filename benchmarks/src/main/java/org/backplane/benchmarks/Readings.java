package org.backplane.benchmarks;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.StringJoiner;

/** Quantities that are measured on several sides: a line for each, with ours over each other side's. */
final class Readings {
    private final Map<String, Map<String, Double>> quantities = new LinkedHashMap<>();

    void add(String quantity, String side, double value) {
        quantities.computeIfAbsent(quantity, _ -> new LinkedHashMap<>()).put(side, value);
    }

    String text() {
        StringJoiner lines = new StringJoiner("\n");
        quantities.forEach((quantity, values) -> lines.add(quantity + ": " + line(values)));
        return lines.toString();
    }

    private static String line(Map<String, Double> values) {
        StringJoiner cells = new StringJoiner(", ");
        values.forEach((side, value) -> cells.add(String.format(Locale.ROOT, "%s %.0f", side, value)));
        Double ours = values.get(Comparison.OURS);
        values.forEach((side, theirs) -> {
            if (ours != null && theirs > 0 && !side.equals(Comparison.OURS)) {
                cells.add(String.format(Locale.ROOT, "%.2f of %s's", ours / theirs, side));
            }
        });
        return cells.toString();
    }
}
