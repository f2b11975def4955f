package org.backplane.engine.soft.simd;

/**
 * Arithmetic on all the lanes of 64 bits at once. The argument {@code signs} says how wide they are: it has the top bit
 * of each lane set. It is a constant wherever these are called, so the JIT compiler folds all that derives from it.
 */
public final class Lanes {
    public static final long BYTES = 0x8080_8080_8080_8080L;
    public static final long WORDS = 0x8000_8000_8000_8000L;
    public static final long DWORDS = 0x8000_0000_8000_0000L;
    public static final long QWORD = 0x8000_0000_0000_0000L;

    private Lanes() {}

    /** The number of a lane's top bit. */
    static int top(long signs) {
        return Long.numberOfTrailingZeros(signs);
    }

    /** Copies the top bit of each lane to all its bits. */
    public static long spread(long value, long signs) {
        long tops = value & signs;
        return tops | (tops - (tops >>> top(signs)));
    }

    /** The bits of {@code a} where the mask is set, and elsewhere those of {@code b}. */
    public static long choose(long mask, long a, long b) {
        return b ^ ((a ^ b) & mask);
    }

    public static long add(long a, long b, long signs) {
        return ((a & ~signs) + (b & ~signs)) ^ ((a ^ b) & signs);
    }

    public static long subtract(long a, long b, long signs) {
        return ((a | signs) - (b & ~signs)) ^ ((a ^ ~b) & signs);
    }

    public static long addSigned(long a, long b, long signs) {
        long sum = add(a, b, signs);
        return choose(spread((sum ^ a) & (sum ^ b), signs), spread(a, signs) ^ ~signs, sum);
    }

    public static long subtractSigned(long a, long b, long signs) {
        long difference = subtract(a, b, signs);
        return choose(spread((a ^ b) & (a ^ difference), signs), spread(a, signs) ^ ~signs, difference);
    }

    public static long addUnsigned(long a, long b, long signs) {
        return add(a, b, signs) | below(~a, b, signs);
    }

    public static long subtractUnsigned(long a, long b, long signs) {
        return subtract(a, b, signs) & ~below(a, b, signs);
    }

    public static long average(long a, long b, long signs) {
        return (a | b) - ((a ^ b) >>> 1 & ~signs);
    }

    public static long equal(long a, long b, long signs) {
        long different = a ^ b;
        return spread(~(((different & ~signs) + ~signs) | different), signs);
    }

    /** All ones where {@code a} is less, unsigned. */
    private static long below(long a, long b, long signs) {
        return spread(choose(a ^ b, b, ~((a | signs) - (b & ~signs))), signs);
    }

    public static long greater(long a, long b, long signs) {
        return below(b ^ signs, a ^ signs, signs);
    }

    public static long minimumUnsigned(long a, long b, long signs) {
        return choose(below(a, b, signs), a, b);
    }

    public static long maximumUnsigned(long a, long b, long signs) {
        return choose(below(a, b, signs), b, a);
    }

    public static long minimumSigned(long a, long b, long signs) {
        return choose(greater(a, b, signs), b, a);
    }

    public static long maximumSigned(long a, long b, long signs) {
        return choose(greater(a, b, signs), a, b);
    }

    /** PSIGN: {@code a} times the sign of {@code b}. */
    public static long applySign(long a, long b, long signs) {
        long negative = spread(b, signs);
        return subtract(a ^ negative, negative, signs) & ~equal(b, 0, signs);
    }

    public static long shiftLeft(long a, long count, long signs) {
        if (Long.compareUnsigned(count, top(signs)) > 0) {
            return 0;
        }
        long ones = signs >>> top(signs);
        return a << count & ~((ones << count) - ones);
    }

    public static long shiftRight(long a, long count, long signs) {
        if (Long.compareUnsigned(count, top(signs)) > 0) {
            return 0;
        }
        return a >>> count & ~((signs - (signs >>> count)) << 1);
    }

    public static long shiftRightSigned(long a, long count, long signs) {
        long negative = spread(a, signs);
        return shiftRight(a ^ negative, count, signs) ^ negative;
    }

    /** The top bit of each byte. */
    public static long byteSigns(long a) {
        return ((a & BYTES) * 0x0002_0408_1020_4081L) >>> 56;
    }

    /** PSADBW. */
    public static long sumOfDifferences(long a, long b) {
        long differences = maximumUnsigned(a, b, BYTES) - minimumUnsigned(a, b, BYTES);
        long pairs = (differences & Shuffles.EVEN_BYTES) + (differences >>> 8 & Shuffles.EVEN_BYTES);
        return (pairs * 0x0001_0001_0001_0001L) >>> 48;
    }

    /** MPSADBW: four sums, of the four bytes of {@code block} against those at offsets 0 to 3 of {@code window}. */
    public static long slidingSums(long window, long block) {
        long sums = 0;
        for (int i = 0; i < 4; i++) {
            sums |= sumOfDifferences(window >>> (8 * i) & Shuffles.EVEN_DWORD, block) << (16 * i);
        }
        return sums;
    }

    /** PHMINPOSUW: the least word, and above it its index. */
    public static long leastWord(long low, long high) {
        long best = Long.MAX_VALUE;
        for (int i = 0; i < 8; i++) {
            best = Math.min(best, ((i < 4 ? low : high) >>> (16 * i) & 0xffff) << 3 | i);
        }
        return best >>> 3 | (best & 7) << 16;
    }
}
