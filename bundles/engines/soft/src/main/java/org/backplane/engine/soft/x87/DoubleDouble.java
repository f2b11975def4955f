package org.backplane.engine.soft.x87;

import org.backplane.engine.soft.ieee.Real;

/** A sum of two doubles, the second far the smaller: about 104 bits, which is ample for a result of 64. */
record DoubleDouble(double high, double low) {
    static final DoubleDouble ZERO = of(0);
    static final DoubleDouble ONE = of(1);

    static DoubleDouble of(double value) {
        return new DoubleDouble(value, 0);
    }

    /** The signed significand of a finite number, from 1 to 2. */
    static DoubleDouble significandOf(Real number) {
        DoubleDouble magnitude = ordered(
                (double) (number.high >>> 11) * 0x1p-52,
                (double) ((number.high & 0x7ff) << 42 | number.low >>> 22) * 0x1p-105);
        return number.negative ? magnitude.negate() : magnitude;
    }

    /** A number that is not large. One too small for a double becomes zero. */
    static DoubleDouble of(Real number) {
        return significandOf(number).scale(number.exponent);
    }

    /** The exact sum of two doubles, of which the first is not the smaller. */
    static DoubleDouble ordered(double large, double small) {
        double sum = large + small;
        return new DoubleDouble(sum, small - (sum - large));
    }

    private static DoubleDouble sum(double a, double b) {
        double sum = a + b;
        double fromB = sum - a;
        return new DoubleDouble(sum, (a - (sum - fromB)) + (b - fromB));
    }

    DoubleDouble negate() {
        return new DoubleDouble(-high, -low);
    }

    DoubleDouble abs() {
        return high < 0 ? negate() : this;
    }

    DoubleDouble scale(int exponent) {
        return new DoubleDouble(Math.scalb(high, exponent), Math.scalb(low, exponent));
    }

    DoubleDouble plus(DoubleDouble other) {
        DoubleDouble highs = sum(high, other.high);
        return sum(highs.high, highs.low + (low + other.low));
    }

    DoubleDouble minus(DoubleDouble other) {
        return plus(other.negate());
    }

    DoubleDouble times(DoubleDouble other) {
        double product = high * other.high;
        return ordered(product, Math.fma(high, other.high, -product) + (high * other.low + low * other.high));
    }

    DoubleDouble dividedBy(DoubleDouble other) {
        double first = high / other.high;
        return ordered(first, minus(other.times(of(first))).high / other.high);
    }

    /**
     * Stores this, which is not zero, times a power of two, as an inexact result.
     *
     * @param fallsShort whether the true magnitude is the smaller, should the two agree in all bits that are known
     */
    void storeInto(Real result, int exponent, boolean fallsShort) {
        DoubleDouble magnitude = abs();
        int scale = Math.getExponent(high);
        // 62 bits of whole part leave room for a carry. The low double adds to both words.
        double rest = Math.scalb(magnitude.low, 61 - scale);
        double restWhole = Math.rint(rest);
        long whole = (long) Math.scalb(magnitude.high, 61 - scale) + (long) restWhole;
        long fraction = ((long) ((rest - restWhole) * 0x1p62) << 1) + (fallsShort ? -1 : 1);
        result.set(high < 0, exponent + scale + 2, whole + (fraction >> 63), fraction << 1);
    }
}
