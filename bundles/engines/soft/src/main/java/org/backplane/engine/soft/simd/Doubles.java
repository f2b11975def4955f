package org.backplane.engine.soft.simd;

import static java.lang.Double.doubleToRawLongBits;
import static java.lang.Double.longBitsToDouble;
import static org.backplane.engine.soft.ieee.Format.DOUBLE;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Format;
import org.backplane.engine.soft.ieee.Relation;
import org.backplane.engine.soft.ieee.Rounding;

/**
 * SSE's operations on one double, given as its bits. Java's own arithmetic serves wherever it can be seen cheaply to
 * give the same result and to raise no new exception.
 */
public final class Doubles {
    private static final long LEAST_NORMAL = 1L << 52;
    private static final long INFINITY = 0x7ffL << 52;

    /** From 2^-500 to 2^500, no product or quotient overflows or underflows. */
    private static final long LEAST_MODERATE = (1023L - 500) << 52;

    private static final long MODERATE_RANGE = 1000L << 52;

    private Doubles() {}

    public static long add(Mxcsr mxcsr, long a, long b) {
        double x = longBitsToDouble(a);
        double y = longBitsToDouble(b);
        if (isModerate(a) && isModerate(b) && (mxcsr.likeJava || addsExactly(mxcsr, x, y))) {
            return doubleToRawLongBits(x + y);
        }
        return SoftFloats.compute(mxcsr, DOUBLE, Arithmetic::add, a, b);
    }

    public static long subtract(Mxcsr mxcsr, long a, long b) {
        double x = longBitsToDouble(a);
        double y = longBitsToDouble(b);
        if (isModerate(a) && isModerate(b) && (mxcsr.likeJava || addsExactly(mxcsr, x, -y))) {
            return doubleToRawLongBits(x - y);
        }
        return SoftFloats.compute(mxcsr, DOUBLE, Arithmetic::subtract, a, b);
    }

    public static long multiply(Mxcsr mxcsr, long a, long b) {
        if (isModerate(a) && isModerate(b) && (mxcsr.likeJava || multipliesExactly(a, b))) {
            return doubleToRawLongBits(longBitsToDouble(a) * longBitsToDouble(b));
        }
        return SoftFloats.compute(mxcsr, DOUBLE, Arithmetic::multiply, a, b);
    }

    public static long divide(Mxcsr mxcsr, long a, long b) {
        if (mxcsr.likeJava && isModerate(a) && isModerate(b) && b << 1 != 0) {
            return doubleToRawLongBits(longBitsToDouble(a) / longBitsToDouble(b));
        }
        return SoftFloats.compute(mxcsr, DOUBLE, Arithmetic::divide, a, b);
    }

    // Scripts keep whole numbers in doubles, and so may run for long without one inexact result to set the flag.
    private static boolean addsExactly(Mxcsr mxcsr, double x, double y) {
        return mxcsr.roundsToNearest() && (x + y) - x == y && (x + y) - y == x;
    }

    private static boolean multipliesExactly(long a, long b) {
        return Long.numberOfTrailingZeros(a | LEAST_NORMAL) + Long.numberOfTrailingZeros(b | LEAST_NORMAL) >= 53;
    }

    public static long squareRoot(Mxcsr mxcsr, long a) {
        if (mxcsr.likeJava && a >= 0 && isPlain(a)) {
            return doubleToRawLongBits(Math.sqrt(longBitsToDouble(a)));
        }
        return SoftFloats.squareRoot(mxcsr, DOUBLE, a);
    }

    public static long minimum(Mxcsr mxcsr, long a, long b) {
        if (isPlain(a) && isPlain(b)) {
            return longBitsToDouble(a) < longBitsToDouble(b) ? a : b;
        }
        return SoftFloats.select(mxcsr, DOUBLE, a, b, Relation.LESS);
    }

    public static long maximum(Mxcsr mxcsr, long a, long b) {
        if (isPlain(a) && isPlain(b)) {
            return longBitsToDouble(a) > longBitsToDouble(b) ? a : b;
        }
        return SoftFloats.select(mxcsr, DOUBLE, a, b, Relation.GREATER);
    }

    /** Gives a {@link Relation}. */
    public static int compare(Mxcsr mxcsr, long a, long b, boolean quiet) {
        if (isPlain(a) && isPlain(b)) {
            return relate(longBitsToDouble(a), longBitsToDouble(b));
        }
        return SoftFloats.compare(mxcsr, DOUBLE, a, b, quiet);
    }

    static int relate(double a, double b) {
        if (a == b) {
            return Relation.EQUAL;
        }
        return a < b ? Relation.LESS : Relation.GREATER;
    }

    /** CMPSD: all ones if the predicate holds. */
    public static long test(Mxcsr mxcsr, long a, long b, int predicate) {
        return SoftFloats.holds(predicate, compare(mxcsr, a, b, SoftFloats.isQuiet(predicate))) ? -1 : 0;
    }

    public static long roundToIntegral(Mxcsr mxcsr, long a, int control) {
        if ((mxcsr.likeJava || SoftFloats.roundsOnItsOwn(control)) && isPlain(a)) {
            return doubleToRawLongBits(nearbyInteger(longBitsToDouble(a), control));
        }
        return SoftFloats.roundToIntegral(mxcsr, DOUBLE, a, control);
    }

    /** The same for a number that needs no care, if the control leaves the mode to an MXCSR that rounds to nearest, or names one. */
    static double nearbyInteger(double a, int control) {
        return switch (control & 7) {
            case 1 -> Math.floor(a);
            case 2 -> Math.ceil(a);
            case 3 -> a < 0 ? Math.ceil(a) : Math.floor(a);
            default -> Math.rint(a);
        };
    }

    public static long fromInteger(Mxcsr mxcsr, long value) {
        if (value == (int) value || mxcsr.likeJava) {
            return doubleToRawLongBits((double) value);
        }
        return SoftFloats.fromInteger(mxcsr, DOUBLE, value);
    }

    /** Rounds to a signed integer of 32 or 64 bits. */
    public static long toInteger(Mxcsr mxcsr, long a, int bits) {
        double number = Math.rint(longBitsToDouble(a));
        if (mxcsr.likeJava && isPlain(a) && fits(number, bits)) {
            return (long) number;
        }
        return SoftFloats.toInteger(mxcsr, DOUBLE, a, bits, mxcsr.rounding);
    }

    public static long truncate(Mxcsr mxcsr, long a, int bits) {
        double number = longBitsToDouble(a);
        if (fits(number, bits) && (mxcsr.likeJava || number == Math.rint(number))) {
            return (long) number;
        }
        return SoftFloats.toInteger(mxcsr, DOUBLE, a, bits, Rounding.TOWARD_ZERO);
    }

    static boolean fits(double number, int bits) {
        return Math.abs(number) < (bits == 32 ? 0x1p31 : 0x1p63);
    }

    public static long toSingle(Mxcsr mxcsr, long a) {
        long single = Singles.bitsOf((float) longBitsToDouble(a));
        if (mxcsr.likeJava && (single << 33 != 0 ? Singles.isModerate(single) : a << 1 == 0)) {
            return single;
        }
        return SoftFloats.convert(mxcsr, DOUBLE, Format.SINGLE, a);
    }

    private static boolean isModerate(long bits) {
        long magnitude = bits & Long.MAX_VALUE;
        return Long.compareUnsigned(magnitude - LEAST_MODERATE, MODERATE_RANGE) < 0 || magnitude == 0;
    }

    /** Neither a denormal nor a NaN. */
    private static boolean isPlain(long bits) {
        long magnitude = bits & Long.MAX_VALUE;
        return Long.compareUnsigned(magnitude - LEAST_NORMAL, INFINITY - LEAST_NORMAL) <= 0 || magnitude == 0;
    }
}
