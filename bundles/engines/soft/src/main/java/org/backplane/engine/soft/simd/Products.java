package org.backplane.engine.soft.simd;

/** The packed multiplications, on 64 bits. */
public final class Products {
    private Products() {}

    /** PMULLW. */
    public static long lowWords(long a, long b) {
        return words(product(a, b, 0), product(a, b, 16), product(a, b, 32), product(a, b, 48));
    }

    /** PMULHW. */
    public static long highWords(long a, long b) {
        return scaledWords(a, b, 0, 16);
    }

    /** PMULHRSW. */
    public static long roundedWords(long a, long b) {
        return scaledWords(a, b, 0x4000, 15);
    }

    /** PMULHUW: reading a negative factor as unsigned adds the other factor to the high half. */
    public static long highWordsUnsigned(long a, long b) {
        long correction = Lanes.add(Lanes.spread(a, Lanes.WORDS) & b, Lanes.spread(b, Lanes.WORDS) & a, Lanes.WORDS);
        return Lanes.add(highWords(a, b), correction, Lanes.WORDS);
    }

    /** PMADDWD. */
    public static long addWordPairs(long a, long b) {
        return dwords(product(a, b, 0) + product(a, b, 16), product(a, b, 32) + product(a, b, 48));
    }

    /** PMADDUBSW: unsigned bytes times signed ones, summed in pairs with saturation. */
    public static long addBytePairs(long a, long b) {
        return Lanes.addSigned(evenBytes(a, b), evenBytes(a >>> 8, b >>> 8), Lanes.WORDS);
    }

    /** PMULLD. */
    public static long lowDwords(long a, long b) {
        return dwords((int) (a * b), (int) ((a >>> 32) * (b >>> 32)));
    }

    private static long evenBytes(long unsigned, long signed) {
        return lowWords(unsigned & Shuffles.EVEN_BYTES, Lanes.shiftRightSigned(signed << 8, 8, Lanes.WORDS));
    }

    private static long scaledWords(long a, long b, int bias, int shift) {
        return words(
                (product(a, b, 0) + bias) >> shift,
                (product(a, b, 16) + bias) >> shift,
                (product(a, b, 32) + bias) >> shift,
                (product(a, b, 48) + bias) >> shift);
    }

    private static int product(long a, long b, int position) {
        return (short) (a >>> position) * (short) (b >>> position);
    }

    private static long words(int first, int second, int third, int fourth) {
        return dwords((first & 0xffff) | second << 16, (third & 0xffff) | fourth << 16);
    }

    private static long dwords(int low, int high) {
        return (low & 0xffff_ffffL) | (long) high << 32;
    }
}
