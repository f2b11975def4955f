package org.backplane.drivers.diskfilters;

import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.backplane.api.config.Key;
import org.backplane.api.config.Sizes;

/** The kinds of setting that the filters have. */
final class Keys {
    private static final String NUMBER = "(\\d{1,12}(?:\\.\\d{1,12})?)";
    private static final Pattern DURATION = Pattern.compile(NUMBER + " ?(ns|us|ms|s)");
    private static final Pattern CHANCE = Pattern.compile(NUMBER + "(%?)");
    private static final Duration LONGEST = Duration.ofHours(1);

    private Keys() {}

    static Key<Long> size(String name, String description, long min, long max) {
        return Key.of(name, description, "a size from " + Sizes.format(min) + " to " + Sizes.format(max), text -> {
            long size = Sizes.parse(text);
            require(size >= min && size <= max);
            return size;
        });
    }

    static Key<Duration> duration(String name, String description) {
        return Key.of(name, description, "a time of up to an hour with its unit, such as 500us, 20ms or 1.5s", text -> {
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
        });
    }

    /**
     * A chance from 0 to 1, which is 0 by default.
     *
     * @param bare what the key means without a value, or the empty text if it needs one
     */
    static Key<Double> chance(String name, String description, String bare) {
        return Key.of(name, description, "a chance such as 5% or 0.05", text -> {
                    Matcher number = match(CHANCE, text.isEmpty() ? bare : text);
                    double chance = Double.parseDouble(number.group(1))
                            / (number.group(2).isEmpty() ? 1 : 100);
                    require(chance <= 1);
                    return chance;
                })
                .orElse("0");
    }

    static Matcher match(Pattern pattern, String text) {
        Matcher matcher = pattern.matcher(text.strip());
        require(matcher.matches());
        return matcher;
    }

    /** {@link Key} makes the message, from the key's name and syntax. */
    static void require(boolean condition) {
        if (!condition) {
            throw new IllegalArgumentException();
        }
    }
}
