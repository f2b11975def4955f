package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.ieee.Format.EXTENDED;
import static org.backplane.engine.soft.ieee.Real.FINITE_NONZERO;
import static org.backplane.engine.soft.ieee.Real.INFINITE;
import static org.backplane.engine.soft.ieee.Real.ZERO;
import static org.backplane.engine.soft.x87.X87.C0;
import static org.backplane.engine.soft.x87.X87.C1;
import static org.backplane.engine.soft.x87.X87.C2;
import static org.backplane.engine.soft.x87.X87.C3;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Real;

/** The arithmetic instructions whose results are exact but for rounding. Those with an index change ST(index). */
public final class Operations {
    /** A scale of 2^17 takes any number out of range, even with its exponent wrapped. */
    private static final int GREATEST_SCALE_EXPONENT = 17;

    private Operations() {}

    public static void add(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            Arithmetic.add(unit.target, unit.source, unit);
        }
        unit.deliver(unit.precision, index, pop);
    }

    public static void subtract(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            Arithmetic.subtract(unit.target, unit.source, unit);
        }
        unit.deliver(unit.precision, index, pop);
    }

    public static void subtractReversed(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            unit.target.negative = !unit.target.negative;
            Arithmetic.add(unit.target, unit.source, unit);
        }
        unit.deliver(unit.precision, index, pop);
    }

    public static void multiply(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            Arithmetic.multiply(unit.target, unit.source, unit);
        }
        unit.deliver(unit.precision, index, pop);
    }

    public static void divide(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            Arithmetic.divide(unit.target, unit.source, unit);
        }
        unit.deliver(unit.precision, index, pop);
    }

    public static void divideReversed(X87 unit, int index, boolean pop) {
        if (fetch(unit, index)) {
            Arithmetic.divide(unit.source, unit.target, unit);
            unit.target.set(unit.source);
        }
        unit.deliver(unit.precision, index, pop);
    }

    private static boolean fetch(X87 unit, int index) {
        unit.read(index, unit.target);
        return unit.areNumbers(unit.source);
    }

    /** Fetches ST(0) as the target and ST(1) as the source, and tells whether both are numbers. */
    static boolean fetchTwo(X87 unit) {
        unit.read(1, unit.source);
        return fetch(unit, 0);
    }

    static boolean fetchOne(X87 unit) {
        unit.read(0, unit.target);
        return unit.isNumber();
    }

    public static void squareRoot(X87 unit) {
        if (fetchOne(unit)) {
            Arithmetic.squareRoot(unit.target, unit);
        }
        unit.deliver(unit.precision, 0, false);
    }

    /** FRNDINT. */
    public static void roundToIntegral(X87 unit) {
        if (fetchOne(unit)) {
            Arithmetic.noteDenormals(unit.target, unit.target, unit);
            unit.target.roundToIntegral(unit.rounding, unit);
        }
        unit.deliver(EXTENDED, 0, false);
    }

    /** FSCALE. */
    public static void scale(X87 unit) {
        if (fetchTwo(unit)) {
            Real number = unit.target;
            Real power = unit.source;
            Arithmetic.noteDenormals(number, power, unit);
            if (!power.is(INFINITE)) {
                number.exponent += wholePart(power);
            } else if (number.is(power.negative ? INFINITE : ZERO)) {
                number.setInvalid(unit);
            } else if (power.negative) {
                number.setZero(number.negative);
            } else {
                number.setInfinite(number.negative);
            }
        }
        unit.deliver(EXTENDED, 0, false);
    }

    private static int wholePart(Real power) {
        if (power.exponent < 0) {
            return 0;
        }
        int magnitude = (int) (power.high >>> (63 - Math.min(power.exponent, GREATEST_SCALE_EXPONENT)));
        return power.negative ? -magnitude : magnitude;
    }

    /** FXTRACT. */
    public static void extract(X87 unit) {
        Real exponent = unit.target;
        Real significand = unit.source;
        boolean isNumber = fetchOneToPush(unit);
        significand.set(exponent);
        if (isNumber && significand.is(FINITE_NONZERO)) {
            Arithmetic.noteDenormals(significand, significand, unit);
            exponent.setInteger(significand.exponent);
            significand.exponent = 0;
        } else if (isNumber) {
            unit.raise(significand.is(ZERO) ? Environment.ZERO_DIVIDE : 0);
            exponent.setInfinite(significand.is(ZERO));
        }
        deliverTwo(unit);
    }

    /** Like {@link #fetchOne}, for an instruction that needs room for a second result. */
    static boolean fetchOneToPush(X87 unit) {
        unit.read(0, unit.target);
        if (unit.overflows()) {
            unit.target.setInvalid(unit);
        }
        return unit.isNumber();
    }

    /** Replaces ST(0) with the target, and pushes the source. */
    static void deliverTwo(X87 unit) {
        unit.target.round(EXTENDED, unit);
        unit.source.round(EXTENDED, unit);
        if (unit.settle()) {
            unit.write(0, unit.target);
            unit.push(unit.source);
        }
    }

    /** FPREM, and FPREM1 if the quotient goes to the nearest integer. */
    public static void remainder(X87 unit, boolean nearest) {
        Real dividend = unit.target;
        Real divisor = unit.source;
        int codes = unit.status & (C0 | C3);
        if (fetchTwo(unit)) {
            if (dividend.is(INFINITE) || divisor.is(ZERO)) {
                dividend.setInvalid(unit);
            } else {
                Arithmetic.noteDenormals(dividend, divisor, unit);
                int reduced = dividend.is(ZERO) || divisor.is(INFINITE) ? 0 : reduce(dividend, divisor, nearest);
                codes = unit.traps(Environment.DENORMAL) ? codes : reduced;
            }
        }
        unit.deliver(EXTENDED, 0, false);
        unit.setConditionCodes(X87.CONDITION_CODES, codes);
    }

    /** Leaves the remainder in the dividend, and gives the condition codes. */
    private static int reduce(Real dividend, Real divisor, boolean nearest) {
        int distance = dividend.exponent - divisor.exponent;
        if (distance < 0) {
            if (!nearest || distance < -1 || Long.compareUnsigned(dividend.high, divisor.high) <= 0) {
                return 0;
            }
            dividend.set(!dividend.negative, dividend.exponent, 2 * divisor.high - dividend.high, 0);
            return C1;
        }
        // One step takes off 32 to 63 bits, and leaves a multiple of 32 for the next.
        boolean partial = distance >= 64;
        int shift = partial ? 32 + distance % 32 : distance;
        long low = dividend.high << shift;
        long quotient = Arithmetic.divideWide(dividend.high >>> 1 >>> (63 - shift), low, divisor.high);
        long remainder = low - quotient * divisor.high;
        int order = Long.compareUnsigned(remainder, divisor.high - remainder);
        boolean up = nearest && !partial && (order > 0 || (order == 0 && (quotient & 1) != 0));
        dividend.set(dividend.negative != up, dividend.exponent - shift, up ? divisor.high - remainder : remainder, 0);
        quotient += up ? 1 : 0;
        if (partial) {
            return C2;
        }
        return ((quotient & 4) != 0 ? C0 : 0) | ((quotient & 2) != 0 ? C3 : 0) | ((quotient & 1) != 0 ? C1 : 0);
    }
}
