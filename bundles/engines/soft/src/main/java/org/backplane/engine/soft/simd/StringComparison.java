package org.backplane.engine.soft.simd;

/**
 * PCMPESTRx and PCMPISTRx. The first operand is a set, a list of ranges or a string to look for; the second is the text.
 * {@code control} is the instruction's immediate.
 */
public final class StringComparison {
    private static final int WORDS = 0x01;
    private static final int SIGNED = 0x02;
    private static final int EQUAL_ANY = 0;
    private static final int RANGES = 1;
    private static final int EQUAL_EACH = 2;
    private static final int NEGATE = 0x10;
    private static final int NEGATE_ONLY_TEXT = 0x20;
    private static final int LAST_INDEX_OR_LANE_MASK = 0x40;

    private static final int CF = 0x001;
    private static final int ZF = 0x040;
    private static final int SF = 0x080;
    private static final int OF = 0x800;

    private StringComparison() {}

    /** The number of elements before the first zero. */
    public static int implicitLength(long low, long high, int control) {
        return Integer.numberOfTrailingZeros(matching(low, high, 0, control) | 1 << capacity(control));
    }

    public static int explicitLength(long register, int control) {
        long capacity = capacity(control);
        return (int) Math.abs(Math.clamp(register, -capacity, capacity));
    }

    /** A bit for each element of the text: what the manuals call IntRes2. */
    public static int compare(
            long low, long high, int length, long textLow, long textHigh, int textLength, int control) {
        int all = (1 << capacity(control)) - 1;
        int inText = (1 << textLength) - 1;
        int result = 0;
        switch (control >> 2 & 3) {
            case EQUAL_ANY -> {
                for (int i = 0; i < length; i++) {
                    result |= matching(textLow, textHigh, repeated(low, high, i, control), control) & inText;
                }
            }
            case RANGES -> {
                for (int i = 0; i + 1 < length; i += 2) {
                    long least = repeated(low, high, i, control);
                    long greatest = repeated(low, high, i + 1, control);
                    long lowOutside = outside(textLow, least, greatest, control);
                    result |= ~gather(lowOutside, outside(textHigh, least, greatest, control), control) & inText;
                }
            }
            case EQUAL_EACH -> {
                int inFirst = (1 << length) - 1;
                int equal = matching(low ^ textLow, high ^ textHigh, 0, control);
                result = (equal & inFirst & inText) | (all & ~inFirst & ~inText);
            }
            default -> {
                // A match may run off the end of the register, but not off the end of a shorter text.
                result = all;
                for (int i = 0; i < length; i++) {
                    int equal = matching(textLow, textHigh, repeated(low, high, i, control), control);
                    result &= ((equal & inText) | ~all) >> i;
                }
            }
        }
        if ((control & NEGATE) == 0) {
            return result;
        }
        return result ^ ((control & NEGATE_ONLY_TEXT) != 0 ? inText : all);
    }

    /** The arithmetic bits of RFLAGS. */
    public static int flags(int result, int length, int textLength, int control) {
        return (result != 0 ? CF : 0)
                | (textLength < capacity(control) ? ZF : 0)
                | (length < capacity(control) ? SF : 0)
                | ((result & 1) != 0 ? OF : 0);
    }

    public static int index(int result, int control) {
        if (result == 0) {
            return capacity(control);
        }
        return Integer.numberOfTrailingZeros(
                (control & LAST_INDEX_OR_LANE_MASK) != 0 ? Integer.highestOneBit(result) : result);
    }

    /** Half 0 or 1 of the mask. */
    public static long mask(int result, int half, int control) {
        if ((control & LAST_INDEX_OR_LANE_MASK) == 0) {
            return half == 0 ? result : 0;
        }
        return Shuffles.maskOf(result >> (half * capacity(control) / 2), signs(control));
    }

    private static int capacity(int control) {
        return (control & WORDS) != 0 ? 8 : 16;
    }

    private static long signs(int control) {
        return (control & WORDS) != 0 ? Lanes.WORDS : Lanes.BYTES;
    }

    /** One element, in every lane. */
    private static long repeated(long low, long high, int index, int control) {
        int width = (control & WORDS) != 0 ? 16 : 8;
        long element = (index * width < 64 ? low : high) >>> (index * width) & ((1L << width) - 1);
        return element * (signs(control) >>> (width - 1));
    }

    private static int matching(long low, long high, long pattern, int control) {
        return gather(Lanes.equal(low, pattern, signs(control)), Lanes.equal(high, pattern, signs(control)), control);
    }

    private static long outside(long text, long least, long greatest, int control) {
        long signs = signs(control);
        long bias = (control & SIGNED) != 0 ? 0 : signs;
        return Lanes.greater(least ^ bias, text ^ bias, signs) | Lanes.greater(text ^ bias, greatest ^ bias, signs);
    }

    /** A bit for each lane of a mask. */
    private static int gather(long low, long high, int control) {
        if ((control & WORDS) != 0) {
            return (int) Lanes.byteSigns(Shuffles.evens(low, high, Lanes.BYTES));
        }
        return (int) (Lanes.byteSigns(low) | Lanes.byteSigns(high) << 8);
    }
}
