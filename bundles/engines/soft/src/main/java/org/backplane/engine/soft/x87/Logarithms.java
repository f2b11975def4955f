package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.ieee.Format.EXTENDED;
import static org.backplane.engine.soft.ieee.Real.FINITE_NONZERO;
import static org.backplane.engine.soft.ieee.Real.INFINITE;
import static org.backplane.engine.soft.ieee.Real.ZERO;
import static org.backplane.engine.soft.x87.DoubleDouble.ONE;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Real;

/** F2XM1, FYL2X and FYL2XP1, within one unit in the last place. */
public final class Logarithms {
    private static final DoubleDouble LN_2 = new DoubleDouble(0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56);
    private static final DoubleDouble TWO = DoubleDouble.of(2);
    private static final DoubleDouble TWICE_LOG2_E = TWO.dividedBy(LN_2);

    private Logarithms() {}

    /** F2XM1. Beyond 1 the result is undefined, and as on hardware it is the operand. */
    public static void powerOfTwoMinusOne(X87 unit) {
        Real x = unit.target;
        if (Operations.fetchOne(unit) && x.is(FINITE_NONZERO)) {
            Arithmetic.noteDenormals(x, x, unit);
            unit.raise(Environment.PRECISION);
            if (x.exponent < 0) {
                DoubleDouble scaled = DoubleDouble.significandOf(x).times(LN_2);
                scaled.times(Series.exponentialRatio(scaled.scale(x.exponent))).storeInto(x, x.exponent, false);
            } else if (x.negative && isOne(x)) {
                x.exponent = -1;
            }
        } else if (x.is(INFINITE) && x.negative) {
            x.setInteger(-1);
        }
        unit.deliver(EXTENDED, 0, false);
    }

    /** FYL2X: ST(1) times the binary logarithm of ST(0). */
    public static void logarithm(X87 unit) {
        if (Operations.fetchTwo(unit)) {
            Real x = unit.target;
            Real y = unit.source;
            if (x.is(ZERO)) {
                // The logarithm's pole is met as a division by zero is.
                x.negative = true;
                Arithmetic.divide(y, x, unit);
                x.set(y);
            } else if (x.negative) {
                x.setInvalid(unit);
            } else {
                Arithmetic.noteDenormals(x, y, unit);
                multiplyByLogarithm(unit);
            }
        }
        unit.deliver(EXTENDED, 1, true);
    }

    private static void multiplyByLogarithm(X87 unit) {
        Real x = unit.target;
        if (x.is(FINITE_NONZERO) && x.high != Real.INTEGER_BIT) {
            multiplyBy(unit, log2(DoubleDouble.significandOf(x), x.exponent), 0);
            return;
        }
        if (x.is(FINITE_NONZERO)) {
            x.setInteger(x.exponent);
        }
        Arithmetic.multiply(x, unit.source, unit);
        if (x.is(FINITE_NONZERO)) {
            // Hardware calls even this exact product inexact.
            unit.raise(Environment.PRECISION | (x.exponent < EXTENDED.minExponent() ? Environment.UNDERFLOW : 0));
        }
    }

    /** FYL2XP1: ST(1) times the binary logarithm of 1 + ST(0). From -1 down it is undefined, and gives the operand. */
    public static void logarithmOfOnePlus(X87 unit) {
        if (Operations.fetchTwo(unit)) {
            Real x = unit.target;
            if (x.is(INFINITE) && x.negative) {
                x.setInvalid(unit);
            } else if (!x.is(FINITE_NONZERO) || !unit.source.is(FINITE_NONZERO)) {
                Arithmetic.multiply(x, unit.source, unit);
            } else {
                Arithmetic.noteDenormals(x, unit.source, unit);
                unit.raise(Environment.PRECISION);
                multiplyByLogarithmOfOnePlus(unit);
            }
        }
        unit.deliver(EXTENDED, 1, true);
    }

    private static void multiplyByLogarithmOfOnePlus(X87 unit) {
        Real x = unit.target;
        DoubleDouble significand = DoubleDouble.significandOf(x);
        if (x.exponent < -2) {
            DoubleDouble ratio = significand.dividedBy(TWO.plus(DoubleDouble.of(x)));
            multiplyBy(unit, log2OfQuotient(ratio, x.exponent), x.exponent);
        } else if (x.exponent < 0 || !x.negative) {
            DoubleDouble sum = significand.plus(ONE.scale(-x.exponent));
            int scale = Math.getExponent(sum.high());
            multiplyBy(unit, log2(sum.scale(-scale), x.exponent + scale), 0);
        }
    }

    /** The target becomes the source times {@code factor * 2^exponent}. */
    private static void multiplyBy(X87 unit, DoubleDouble factor, int exponent) {
        Real y = unit.source;
        if (y.is(FINITE_NONZERO)) {
            DoubleDouble.significandOf(y).times(factor).storeInto(unit.target, y.exponent + exponent, false);
        } else {
            unit.target.set(y);
            unit.target.negative ^= factor.high() < 0;
        }
    }

    /** The logarithm of {@code significand * 2^exponent}, for a significand from 1 to 2. */
    private static DoubleDouble log2(DoubleDouble significand, int exponent) {
        int halvings = significand.high() > Math.sqrt(2) ? 1 : 0;
        DoubleDouble nearOne = significand.scale(-halvings);
        DoubleDouble ratio = nearOne.minus(ONE).dividedBy(nearOne.plus(ONE));
        return log2OfQuotient(ratio, 0).plus(DoubleDouble.of(exponent + halvings));
    }

    /** log2((1 + s) / (1 - s)) / 2^exponent, where s is {@code ratio * 2^exponent}. */
    private static DoubleDouble log2OfQuotient(DoubleDouble ratio, int exponent) {
        return ratio.times(Series.areaTangentRatio(ratio.scale(exponent))).times(TWICE_LOG2_E);
    }

    private static boolean isOne(Real number) {
        return number.exponent == 0 && number.high == Real.INTEGER_BIT;
    }
}
