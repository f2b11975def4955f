package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.ieee.Format.EXTENDED;
import static org.backplane.engine.soft.ieee.Real.FINITE_NONZERO;
import static org.backplane.engine.soft.ieee.Real.INFINITE;
import static org.backplane.engine.soft.ieee.Real.ZERO;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Real;

/** FSIN, FCOS, FSINCOS, FPTAN and FPATAN, within one unit in the last place. */
public final class Trigonometry {
    private static final DoubleDouble HALF_PI = new DoubleDouble(0x1.921fb54442d18p0, 0x1.1a62633145c07p-54);

    /** Hardware reduces angles by 66 bits of pi / 2, and so has a period that is not quite 2 pi. These are 33 each. */
    private static final double QUARTER_TURN_HIGH = 0x1.921fb544p0;

    private static final double QUARTER_TURN_LOW = 0x1.0b4611a6p-34;

    /** Keeps 20 bits of a double, so that its products with those two are exact. */
    private static final long TOP_20_BITS = -1L << 33;

    /** Below 2^-40, the arc tangent of x is x to 80 bits. */
    private static final int NEGLIGIBLE_EXPONENT = -40;

    private Trigonometry() {}

    /** An angle of so many right angles, and then {@code rest * 2^exponent}, which is at most about pi / 4. */
    private record Angle(int quadrant, DoubleDouble rest, int exponent) {
        static Angle of(Real number) {
            if (number.exponent < -1) {
                return new Angle(0, DoubleDouble.significandOf(number), number.exponent);
            }
            DoubleDouble rest = DoubleDouble.of(number);
            long quadrant = 0;
            for (double turns = someQuarterTurns(rest); turns != 0; turns = someQuarterTurns(rest)) {
                rest = rest.minus(DoubleDouble.of(turns * QUARTER_TURN_HIGH))
                        .minus(DoubleDouble.of(turns * QUARTER_TURN_LOW));
                quadrant += (long) turns;
            }
            return new Angle((int) quadrant, rest, 0);
        }

        /** Up to 20 leading bits of the nearest whole number of them, and zero for an angle that is small enough. */
        private static double someQuarterTurns(DoubleDouble angle) {
            double turns = angle.high() / HALF_PI.high();
            return Math.abs(turns) < 0.501
                    ? 0
                    : Double.longBitsToDouble(Double.doubleToRawLongBits(Math.rint(turns)) & TOP_20_BITS);
        }

        /** The sine of this plus so many right angles. */
        void storeSine(Real result, int rightAngles) {
            int turned = quadrant + rightAngles;
            DoubleDouble x = rest.scale(exponent);
            if ((turned & 1) == 0) {
                rest.times(Series.sineRatio(x)).storeInto(result, exponent, true);
            } else {
                Series.cosine(x).storeInto(result, 0, true);
            }
            result.negative ^= (turned & 2) != 0;
        }

        void storeTangent(Real result) {
            DoubleDouble x = rest.scale(exponent);
            DoubleDouble sine = rest.times(Series.sineRatio(x));
            if ((quadrant & 1) == 0) {
                sine.dividedBy(Series.cosine(x)).storeInto(result, exponent, false);
            } else {
                Series.cosine(x).dividedBy(sine).negate().storeInto(result, -exponent, true);
            }
        }
    }

    /** FSIN, or FCOS with a right angle added. */
    public static void sine(X87 unit, int rightAngles) {
        Operations.fetchOne(unit);
        if (accepts(unit)) {
            if (unit.target.is(FINITE_NONZERO)) {
                Angle.of(unit.target).storeSine(unit.target, rightAngles);
            } else if (unit.target.is(ZERO) && rightAngles == 1) {
                unit.target.setInteger(1);
            }
            unit.deliver(EXTENDED, 0, false);
        }
    }

    public static void sineAndCosine(X87 unit) {
        Operations.fetchOneToPush(unit);
        if (accepts(unit)) {
            prepareSecondResult(unit);
            if (unit.target.is(FINITE_NONZERO)) {
                Angle angle = Angle.of(unit.target);
                angle.storeSine(unit.target, 0);
                angle.storeSine(unit.source, 1);
            }
            Operations.deliverTwo(unit);
        }
    }

    public static void tangent(X87 unit) {
        Operations.fetchOneToPush(unit);
        if (accepts(unit)) {
            prepareSecondResult(unit);
            if (unit.target.is(FINITE_NONZERO)) {
                Angle.of(unit.target).storeTangent(unit.target);
            }
            Operations.deliverTwo(unit);
        }
    }

    private static void prepareSecondResult(X87 unit) {
        if (unit.target.is(Real.NAN)) {
            unit.source.set(unit.target);
        } else {
            unit.source.setInteger(1);
        }
    }

    /** Checks the operand. One of 2^63 or more stays as it is, with C2 set. */
    private static boolean accepts(X87 unit) {
        Real angle = unit.target;
        boolean tooLarge = angle.is(FINITE_NONZERO) && angle.exponent >= 63;
        unit.setConditionCodes(X87.C1 | X87.C2, tooLarge ? X87.C2 : 0);
        Arithmetic.noteDenormals(angle, angle, unit);
        if (angle.is(INFINITE)) {
            angle.setInvalid(unit);
        }
        return !tooLarge;
    }

    /** FPATAN: the angle of the point whose x is ST(0) and whose y is ST(1). */
    public static void arcTangent(X87 unit) {
        if (Operations.fetchTwo(unit)) {
            Real x = unit.target;
            Real y = unit.source;
            Arithmetic.noteDenormals(x, y, unit);
            storeAngle(x, y);
            x.negative = y.negative;
        }
        unit.deliver(EXTENDED, 1, true);
    }

    /** Replaces x with the magnitude of the angle. */
    private static void storeAngle(Real x, Real y) {
        boolean steep = Arithmetic.compareMagnitudes(y, x) > 0;
        DoubleDouble angle = x.is(INFINITE) && y.is(INFINITE) ? HALF_PI.scale(-1) : DoubleDouble.ZERO;
        if (x.is(FINITE_NONZERO) && y.is(FINITE_NONZERO)) {
            Real small = steep ? x : y;
            Real large = steep ? y : x;
            DoubleDouble ratio = DoubleDouble.significandOf(small)
                    .dividedBy(DoubleDouble.significandOf(large))
                    .abs();
            int exponent = small.exponent - large.exponent;
            if (exponent < NEGLIGIBLE_EXPONENT && !steep && !x.negative) {
                ratio.storeInto(x, exponent, true);
                return;
            }
            angle = Series.arcTangent(ratio.scale(exponent));
        }
        angle = steep ? HALF_PI.minus(angle) : angle;
        angle = x.negative ? HALF_PI.scale(1).minus(angle) : angle;
        if (angle.high() == 0) {
            x.setZero(false);
        } else {
            angle.storeInto(x, 0, true);
        }
    }
}
