package org.backplane.engine.soft.ieee;

/**
 * What a result is rounded to.
 *
 * @param precision the bits of the significand, with the integer bit
 * @param exponentBits the width of the exponent's field
 */
public record Format(int precision, int exponentBits) {
    public static final Format SINGLE = new Format(24, 8);
    public static final Format DOUBLE = new Format(53, 11);
    public static final Format EXTENDED = new Format(64, 15);

    /** The greatest exponent, which is also the bias. */
    public int maxExponent() {
        return (1 << (exponentBits - 1)) - 1;
    }

    public int minExponent() {
        return 1 - maxExponent();
    }

    /** The exponent field of infinities and NaNs. */
    int specialExponent() {
        return (1 << exponentBits) - 1;
    }

    /** What IEEE 754 shifts an exponent by when it hands an overflow or underflow to a trap handler. */
    int wrap() {
        return 3 << (exponentBits - 2);
    }

    /** Whether a trap handler gets a result that is so far out of range. No result of a narrower format is delivered. */
    boolean canWrap(int excess) {
        return excess <= wrap() || exponentBits < EXTENDED.exponentBits;
    }
}
