package org.backplane.api.config;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads times and chances. It refuses text without a message, which {@link Key} makes. */
final class Quantities {
    private static final String NUMBER = "(\\d{1,12}(?:\\.\\d{1,12})?)";
    private static final Pattern DURATION = Pattern.compile(NUMBER + " ?(ns|us|ms|s)");
    private static final Pattern CHANCE = Pattern.compile(NUMBER + "(%?)");
    private static final Duration LONGEST = Duration.ofHours(1);

    private Quantities() {}

    static Duration duration(String text) {
        Matcher time = match(DURATION, text.equals("0") ? "0s" : text);
        double unit = switch (time.group(2)) {
            case "ns" -> 1;
            case "us" -> 1e3;
            case "ms" -> 1e6;
            default -> 1e9;
        };
        long nanos = Math.round(Double.parseDouble(time.group(1)) * unit);
        require(nanos <= LONGEST.toNanos());
        return Duration.ofNanos(nanos);
    }

    static double chance(String text) {
        Matcher number = match(CHANCE, text);
        double chance = Double.parseDouble(number.group(1)) / (number.group(2).isEmpty() ? 1 : 100);
        require(chance <= 1);
        return chance;
    }

    static void require(boolean condition) {
        if (!condition) {
            throw new IllegalArgumentException();
        }
    }

    private static Matcher match(Pattern pattern, String text) {
        Matcher matcher = pattern.matcher(text.strip());
        require(matcher.matches());
        return matcher;
    }
}
