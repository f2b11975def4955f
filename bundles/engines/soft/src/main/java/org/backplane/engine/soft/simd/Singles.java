package org.backplane.engine.soft.simd;

import static org.backplane.engine.soft.ieee.Format.SINGLE;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Format;
import org.backplane.engine.soft.ieee.Relation;
import org.backplane.engine.soft.ieee.Rounding;

/** What {@link Doubles} does, for one single. Operands and results are its bits, extended with zeros. */
public final class Singles {
    private static final int LEAST_NORMAL = 1 << 23;
    private static final int INFINITY = 0xff << 23;
    private static final int QUIET_BIT = 1 << 22;
    private static final long INDEFINITE = 0xffc0_0000L;

    /** From 2^-62 to 2^62, no product or quotient overflows or underflows. */
    private static final int LEAST_MODERATE = (127 - 62) << 23;

    private static final int MODERATE_RANGE = 124 << 23;

    private Singles() {}

    public static long add(Mxcsr mxcsr, long a, long b) {
        if (suitsJava(mxcsr, a, b)) {
            return bitsOf(valueOf(a) + valueOf(b));
        }
        return SoftFloats.compute(mxcsr, SINGLE, Arithmetic::add, a, b);
    }

    public static long subtract(Mxcsr mxcsr, long a, long b) {
        if (suitsJava(mxcsr, a, b)) {
            return bitsOf(valueOf(a) - valueOf(b));
        }
        return SoftFloats.compute(mxcsr, SINGLE, Arithmetic::subtract, a, b);
    }

    public static long multiply(Mxcsr mxcsr, long a, long b) {
        if (suitsJava(mxcsr, a, b)) {
            return bitsOf(valueOf(a) * valueOf(b));
        }
        return SoftFloats.compute(mxcsr, SINGLE, Arithmetic::multiply, a, b);
    }

    public static long divide(Mxcsr mxcsr, long a, long b) {
        if (suitsJava(mxcsr, a, b) && valueOf(b) != 0) {
            return bitsOf(valueOf(a) / valueOf(b));
        }
        return SoftFloats.compute(mxcsr, SINGLE, Arithmetic::divide, a, b);
    }

    public static long squareRoot(Mxcsr mxcsr, long a) {
        if (mxcsr.likeJava && (int) a >= 0 && isPlain(a)) {
            return bitsOf((float) Math.sqrt(valueOf(a)));
        }
        return SoftFloats.squareRoot(mxcsr, SINGLE, a);
    }

    /** RCPSS. The architecture promises 11 bits, and CPUs differ in the rest; this gives all 24. */
    public static long reciprocal(long a) {
        return Float.isNaN(valueOf(a)) ? a | QUIET_BIT : flushed(bitsOf(1 / valueOf(flushed(a))));
    }

    /** RSQRTSS, which is an estimate like {@link #reciprocal}. */
    public static long reciprocalSquareRoot(long a) {
        float number = valueOf(flushed(a));
        if (Float.isNaN(number)) {
            return a | QUIET_BIT;
        }
        return number < 0 ? INDEFINITE : bitsOf((float) (1 / Math.sqrt(number)));
    }

    private static long flushed(long bits) {
        return (bits & INFINITY) == 0 ? bits & 0x8000_0000L : bits;
    }

    public static long minimum(Mxcsr mxcsr, long a, long b) {
        if (isPlain(a) && isPlain(b)) {
            return valueOf(a) < valueOf(b) ? a : b;
        }
        return SoftFloats.select(mxcsr, SINGLE, a, b, Relation.LESS);
    }

    public static long maximum(Mxcsr mxcsr, long a, long b) {
        if (isPlain(a) && isPlain(b)) {
            return valueOf(a) > valueOf(b) ? a : b;
        }
        return SoftFloats.select(mxcsr, SINGLE, a, b, Relation.GREATER);
    }

    public static int compare(Mxcsr mxcsr, long a, long b, boolean quiet) {
        if (isPlain(a) && isPlain(b)) {
            return Doubles.relate(valueOf(a), valueOf(b));
        }
        return SoftFloats.compare(mxcsr, SINGLE, a, b, quiet);
    }

    public static long test(Mxcsr mxcsr, long a, long b, int predicate) {
        return SoftFloats.holds(predicate, compare(mxcsr, a, b, SoftFloats.isQuiet(predicate))) ? 0xffff_ffffL : 0;
    }

    public static long roundToIntegral(Mxcsr mxcsr, long a, int control) {
        if ((mxcsr.likeJava || SoftFloats.roundsOnItsOwn(control)) && isPlain(a)) {
            return bitsOf((float) Doubles.nearbyInteger(valueOf(a), control));
        }
        return SoftFloats.roundToIntegral(mxcsr, SINGLE, a, control);
    }

    public static long fromInteger(Mxcsr mxcsr, long value) {
        if (value == (short) value || mxcsr.likeJava) {
            return bitsOf((float) value);
        }
        return SoftFloats.fromInteger(mxcsr, SINGLE, value);
    }

    public static long toInteger(Mxcsr mxcsr, long a, int bits) {
        double number = Math.rint(valueOf(a));
        if (mxcsr.likeJava && Doubles.fits(number, bits)) {
            return (long) number;
        }
        return SoftFloats.toInteger(mxcsr, SINGLE, a, bits, mxcsr.rounding);
    }

    public static long truncate(Mxcsr mxcsr, long a, int bits) {
        if (mxcsr.likeJava && Doubles.fits(valueOf(a), bits)) {
            return (long) valueOf(a);
        }
        return SoftFloats.toInteger(mxcsr, SINGLE, a, bits, Rounding.TOWARD_ZERO);
    }

    public static long toDouble(Mxcsr mxcsr, long a) {
        if (isPlain(a)) {
            return Double.doubleToRawLongBits(valueOf(a));
        }
        return SoftFloats.convert(mxcsr, SINGLE, Format.DOUBLE, a);
    }

    private static float valueOf(long bits) {
        return Float.intBitsToFloat((int) bits);
    }

    static long bitsOf(float value) {
        return Float.floatToRawIntBits(value) & 0xffff_ffffL;
    }

    private static boolean suitsJava(Mxcsr mxcsr, long a, long b) {
        return mxcsr.likeJava && isModerate(a) && isModerate(b);
    }

    static boolean isModerate(long bits) {
        int magnitude = (int) bits & Integer.MAX_VALUE;
        return Integer.compareUnsigned(magnitude - LEAST_MODERATE, MODERATE_RANGE) < 0 || magnitude == 0;
    }

    /** Neither a denormal nor a NaN. */
    private static boolean isPlain(long bits) {
        int magnitude = (int) bits & Integer.MAX_VALUE;
        return Integer.compareUnsigned(magnitude - LEAST_NORMAL, INFINITY - LEAST_NORMAL) <= 0 || magnitude == 0;
    }
}
