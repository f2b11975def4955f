package org.backplane.engine.soft.simd;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Format;
import org.backplane.engine.soft.ieee.Real;
import org.backplane.engine.soft.ieee.Relation;
import org.backplane.engine.soft.ieee.Rounding;

/** SSE's arithmetic on one lane, for any operands in any mode. {@link Singles} and {@link Doubles} fall back on it. */
final class SoftFloats {
    /** An operation of {@link Arithmetic}. */
    interface Operation {
        void apply(Real a, Real b, Environment environment);
    }

    private static final int ROUND_AS_MXCSR = 4;
    private static final int ROUND_QUIETLY = 8;

    private SoftFloats() {}

    static long compute(Mxcsr mxcsr, Format format, Operation operation, long a, long b) {
        Real left = unpack(mxcsr, mxcsr.left, format, a);
        Real right = unpack(mxcsr, mxcsr.right, format, b);
        if (left.is(Real.NAN) || right.is(Real.NAN)) {
            left.quieten(mxcsr);
            right.quieten(mxcsr);
            return (left.is(Real.NAN) ? left : right).toBinary(format, mxcsr);
        }
        operation.apply(left, right, mxcsr);
        return left.toBinary(format, mxcsr);
    }

    static long squareRoot(Mxcsr mxcsr, Format format, long a) {
        return compute(mxcsr, format, (number, _, environment) -> Arithmetic.squareRoot(number, environment), a, a);
    }

    static int compare(Mxcsr mxcsr, Format format, long a, long b, boolean quiet) {
        return Arithmetic.compare(
                unpack(mxcsr, mxcsr.left, format, a), unpack(mxcsr, mxcsr.right, format, b), quiet, mxcsr);
    }

    /** MIN and MAX: the first operand if it stands in that relation to the second, and else the second. */
    static long select(Mxcsr mxcsr, Format format, long a, long b, int relation) {
        boolean first = compare(mxcsr, format, a, b, false) == relation;
        Real chosen = first ? mxcsr.left : mxcsr.right;
        if (chosen.is(Real.ZERO)) {
            return chosen.toBinary(format, mxcsr);
        }
        return first ? a : b;
    }

    /** Whether a predicate of CMPPS lets quiet NaNs pass: all but those that ask for less or greater. */
    static boolean isQuiet(int predicate) {
        return (predicate & 3) == 0 || (predicate & 3) == 3;
    }

    static boolean holds(int predicate, int relation) {
        boolean plain = switch (predicate & 3) {
            case 0 -> relation == Relation.EQUAL;
            case 1 -> relation == Relation.LESS;
            case 2 -> relation == Relation.LESS || relation == Relation.EQUAL;
            default -> relation == Relation.UNORDERED;
        };
        return plain == ((predicate & 4) == 0);
    }

    static long convert(Mxcsr mxcsr, Format from, Format to, long a) {
        Real number = unpack(mxcsr, mxcsr.left, from, a);
        number.quieten(mxcsr);
        Arithmetic.noteDenormals(number, number, mxcsr);
        return number.toBinary(to, mxcsr);
    }

    static long fromInteger(Mxcsr mxcsr, Format format, long value) {
        mxcsr.left.setInteger(value);
        return mxcsr.left.toBinary(format, mxcsr);
    }

    static long toInteger(Mxcsr mxcsr, Format format, long a, int bits, Rounding rounding) {
        return unpack(mxcsr, mxcsr.left, format, a).toInteger(bits, rounding, mxcsr);
    }

    /** ROUNDSS and its kin, under their immediate. */
    static long roundToIntegral(Mxcsr mxcsr, Format format, long a, int control) {
        Real number = unpack(mxcsr, mxcsr.left, format, a);
        number.quieten(mxcsr);
        int before = mxcsr.raised;
        number.roundToIntegral((control & ROUND_AS_MXCSR) != 0 ? mxcsr.rounding : Rounding.of(control), mxcsr);
        if ((control & ROUND_QUIETLY) != 0) {
            mxcsr.raised = before;
        }
        return number.toBinary(format, mxcsr);
    }

    /** Whether such an immediate neither asks MXCSR for the mode nor reports an inexact result. */
    static boolean roundsOnItsOwn(int control) {
        return (control & (ROUND_AS_MXCSR | ROUND_QUIETLY)) == ROUND_QUIETLY;
    }

    private static Real unpack(Mxcsr mxcsr, Real into, Format format, long bits) {
        into.setBinary(format, bits);
        if (into.is(Real.DENORMAL) && mxcsr.denormalsAreZeros()) {
            into.setZero(into.negative);
        }
        return into;
    }
}
