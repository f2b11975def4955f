package org.backplane.engine.soft.ieee;

import static org.backplane.engine.soft.ieee.Real.FINITE_NONZERO;
import static org.backplane.engine.soft.ieee.Real.INFINITE;
import static org.backplane.engine.soft.ieee.Real.ZERO;

/**
 * The basic operations, on numbers of up to 64 bits that are not NaNs. The result replaces the first operand and is
 * not yet rounded; the second operand may be spoilt.
 */
public final class Arithmetic {
    private static final long LOW_32 = 0xffff_ffffL;

    private Arithmetic() {}

    public static void add(Real a, Real b, Environment environment) {
        noteDenormals(a, b, environment);
        if (a.is(FINITE_NONZERO) && b.is(FINITE_NONZERO)) {
            addFinite(a, b, environment);
        } else if (a.kind == b.kind && a.negative != b.negative) {
            if (a.is(INFINITE)) {
                a.setInvalid(environment);
            } else {
                a.setZero(environment.rounding == Rounding.DOWN);
            }
        } else if (a.is(ZERO) || b.is(INFINITE)) {
            a.set(b);
        }
    }

    private static void addFinite(Real a, Real b, Environment environment) {
        int order = compareMagnitudes(a, b);
        Real large = order >= 0 ? a : b;
        Real small = order >= 0 ? b : a;
        small.shiftRight(large.exponent - small.exponent);
        if (a.negative == b.negative) {
            long sum = large.high + small.high;
            boolean carry = Long.compareUnsigned(sum, large.high) < 0;
            a.high = sum;
            a.low = small.low;
            if (carry) {
                a.shiftRight(1);
                a.high |= Real.INTEGER_BIT;
            }
        } else if (order == 0) {
            a.setZero(environment.rounding == Rounding.DOWN);
        } else {
            a.set(large.negative, large.exponent, large.high - small.high - (small.low != 0 ? 1 : 0), -small.low);
        }
    }

    public static void subtract(Real a, Real b, Environment environment) {
        b.negative = !b.negative;
        add(a, b, environment);
    }

    public static void multiply(Real a, Real b, Environment environment) {
        noteDenormals(a, b, environment);
        boolean negative = a.negative != b.negative;
        int kinds = a.kind | b.kind;
        if (kinds == (ZERO | INFINITE)) {
            a.setInvalid(environment);
        } else if ((kinds & INFINITE) != 0) {
            a.setInfinite(negative);
        } else {
            a.set(negative, a.exponent + b.exponent + 1, Math.unsignedMultiplyHigh(a.high, b.high), a.high * b.high);
        }
    }

    public static void divide(Real a, Real b, Environment environment) {
        boolean negative = a.negative != b.negative;
        if (a.is(FINITE_NONZERO) && b.is(ZERO)) {
            environment.raise(Environment.ZERO_DIVIDE);
            a.setInfinite(negative);
            return;
        }
        noteDenormals(a, b, environment);
        if (a.is(FINITE_NONZERO) && b.is(FINITE_NONZERO)) {
            // The dividend is placed so that the quotient has exactly 64 bits.
            boolean smaller = Long.compareUnsigned(a.high, b.high) < 0;
            long low = smaller ? 0 : a.high << 63;
            long quotient = divideWide(smaller ? a.high : a.high >>> 1, low, b.high);
            long remainder = low - quotient * b.high;
            long rest = restOfResult(remainder != 0, Long.compareUnsigned(b.high - remainder, remainder));
            a.set(negative, a.exponent - b.exponent - (smaller ? 1 : 0), quotient, rest);
        } else if (a.kind == b.kind) {
            a.setInvalid(environment);
        } else if (a.is(INFINITE)) {
            a.setInfinite(negative);
        } else {
            a.setZero(negative);
        }
    }

    /** Divides 128 bits by 64, unsigned. The divisor's top bit is set, and it is greater than {@code high}. */
    public static long divideWide(long high, long low, long divisor) {
        long upper = quotientDigit(high, low >>> 32, divisor);
        long remainder = (high << 32 | low >>> 32) - upper * divisor;
        return upper << 32 | quotientDigit(remainder, low & LOW_32, divisor);
    }

    /** One step of long division in base 2^32: guess from the divisor's upper digit, which is at most two too much. */
    private static long quotientDigit(long dividend, long nextDigit, long divisor) {
        long upper = divisor >>> 32;
        long digit = Math.min(Long.divideUnsigned(dividend, upper), LOW_32);
        long rest = dividend - digit * upper;
        while (rest >>> 32 == 0 && Long.compareUnsigned(digit * (divisor & LOW_32), rest << 32 | nextDigit) > 0) {
            digit--;
            rest += upper;
        }
        return digit;
    }

    public static void squareRoot(Real a, Environment environment) {
        if (a.negative && !a.is(ZERO)) {
            a.setInvalid(environment);
        } else if (a.is(FINITE_NONZERO)) {
            noteDenormals(a, a, environment);
            boolean odd = (a.exponent & 1) != 0;
            long high = odd ? a.high : a.high >>> 1;
            long low = odd ? 0 : a.high << 63;
            long root = integerSquareRoot(high, low);
            long excessLow = low - root * root;
            boolean excessIsWide = high - Math.unsignedMultiplyHigh(root, root)
                    != (Long.compareUnsigned(low, root * root) < 0 ? 1 : 0);
            int halfToRest = excessIsWide ? -1 : Long.compareUnsigned(root, excessLow);
            a.set(false, a.exponent >> 1, root, restOfResult(excessIsWide || excessLow != 0, halfToRest));
        }
    }

    /** The floor of the root of a 128-bit number that is at least 2^126: one Newton step from the double's root. */
    private static long integerSquareRoot(long high, long low) {
        long guess = (long) (Math.sqrt((double) (high >>> 2)) * 0x1p31) << 2;
        // The guess is good to 50 bits. Starting above the root keeps the quotient within 64 bits.
        guess = guess >= -(1L << 14) ? -1 : guess + (1L << 14);
        long root = guess == high ? guess : guess - ((guess - divideWide(high, low, guess)) >>> 1);
        while (squareExceeds(root, high, low)) {
            root--;
        }
        return root;
    }

    private static boolean squareExceeds(long root, long high, long low) {
        int order = Long.compareUnsigned(Math.unsignedMultiplyHigh(root, root), high);
        return order > 0 || (order == 0 && Long.compareUnsigned(root * root, low) > 0);
    }

    /**
     * Low bits that round as the rest of a quotient or a root does, which is never exactly a half.
     *
     * @param halfToRest negative if the rest is more than a half
     */
    private static long restOfResult(boolean inexact, int halfToRest) {
        return (halfToRest & Long.MIN_VALUE) | (inexact ? 1 : 0);
    }

    /** Gives a {@link Relation}, and takes NaNs too. A quiet comparison finds quiet NaNs valid. */
    public static int compare(Real a, Real b, boolean quiet, Environment environment) {
        int kinds = a.kind | b.kind;
        if ((kinds & Real.NOT_A_NUMBER) != 0) {
            if (!quiet || (kinds & (Real.SIGNALING_NAN | Real.UNSUPPORTED)) != 0) {
                environment.raise(Environment.INVALID);
            }
            return Relation.UNORDERED;
        }
        noteDenormals(a, b, environment);
        int order = a.negative == b.negative ? compareMagnitudes(a, b) : 1;
        if (order == 0 || kinds == ZERO) {
            return Relation.EQUAL;
        }
        return (order < 0) == a.negative ? Relation.GREATER : Relation.LESS;
    }

    public static int compareMagnitudes(Real a, Real b) {
        int order = Integer.compare(scale(a), scale(b));
        return order != 0 ? order : Long.compareUnsigned(a.high, b.high);
    }

    private static int scale(Real number) {
        if (number.is(FINITE_NONZERO)) {
            return number.exponent;
        }
        return number.is(ZERO) ? Integer.MIN_VALUE : Integer.MAX_VALUE;
    }

    public static void noteDenormals(Real a, Real b, Environment environment) {
        if (((a.kind | b.kind) & Real.DENORMAL) != 0) {
            environment.raise(Environment.DENORMAL);
        }
    }
}
