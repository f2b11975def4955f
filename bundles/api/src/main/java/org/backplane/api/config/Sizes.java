package org.backplane.api.config;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Byte counts as people write them: {@code 4096}, {@code 64K}, {@code 512M}, {@code 1.5GiB}. Units are powers of 1024. */
public final class Sizes {
    private static final String UNITS = "KMGT";
    private static final Pattern SIZE =
            Pattern.compile("(\\d{1,20}(?:\\.\\d{1,10})?) ?(?:([KMGT])(?:I?B)?|B)?", Pattern.CASE_INSENSITIVE);

    private Sizes() {}

    /**
     * Reads a size.
     *
     * @throws BadInputException if the text is not a whole number of bytes below 2<sup>63</sup>
     */
    public static long parse(String text) {
        String problem = "'" + text + "' is not a size; write a whole number of bytes, or use K, M, G or T, as in 512M";
        Matcher size = SIZE.matcher(text.strip());
        if (!size.matches()) {
            throw new BadInputException(problem);
        }
        String unit = size.group(2);
        int shift = unit == null ? 0 : 10 * (1 + UNITS.indexOf(unit.toUpperCase(Locale.ROOT)));
        try {
            return new BigDecimal(size.group(1))
                    .multiply(BigDecimal.valueOf(1L << shift))
                    .longValueExact();
        } catch (ArithmeticException e) {
            throw new BadInputException(problem, e);
        }
    }

    /** Writes a size in the largest unit that divides it, so that {@link #parse} reads it back. */
    public static String format(long bytes) {
        int power = bytes == 0 ? 0 : Math.min(UNITS.length(), Long.numberOfTrailingZeros(bytes) / 10);
        return power == 0 ? Long.toString(bytes) : (bytes >> (10 * power)) + UNITS.substring(power - 1, power);
    }
}
