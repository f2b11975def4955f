package org.backplane.engine.soft.x87;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Real;

/** The instructions that push, and those that move between registers. Moves keep every bit, even of invalid numbers. */
public final class Loads {
    private static final int INDEFINITE_EXPONENT = 0xffff;
    private static final long INDEFINITE_SIGNIFICAND = 0xc000_0000_0000_0000L;

    private Loads() {}

    /** Pushes the source, converted. An unmasked denormal exception does not stop that. */
    public static void source(X87 unit) {
        Real number = unit.source;
        if (unit.overflows()) {
            number.setInvalid(unit);
        }
        number.quieten(unit);
        Arithmetic.noteDenormals(number, number, unit);
        if (unit.settle() || !unit.traps(Environment.INVALID)) {
            unit.push(number);
        }
    }

    public static void extended(X87 unit, long significand, int signAndExponent) {
        boolean faulted = unit.overflows() || unit.raised != 0;
        if (unit.settle()) {
            unit.top = unit.physical(-1);
            unit.write(
                    0, faulted ? INDEFINITE_EXPONENT : signAndExponent, faulted ? INDEFINITE_SIGNIFICAND : significand);
        }
    }

    public static void register(X87 unit, int index) {
        extended(unit, significand(unit, index), signAndExponent(unit, index));
    }

    /** FLD1 to FLDZ, by the low three bits of the opcode. They round as the mode says, but are never inexact. */
    public static void constant(X87 unit, int which) {
        Real number = unit.source;
        switch (which) {
            case 0 -> number.setInteger(1);
            case 1 -> number.set(false, 1, 0xd49a_784b_cd1b_8afeL, 0x492b_f6ff_4daf_db4cL); // log2(10)
            case 2 -> number.set(false, 0, 0xb8aa_3b29_5c17_f0bbL, 0xbe87_fed0_691d_3e88L); // log2(e)
            case 3 -> number.set(false, 1, 0xc90f_daa2_2168_c234L, 0xc4c6_628b_80dc_1cd1L); // pi
            case 4 -> number.set(false, -2, 0x9a20_9a84_fbcf_f798L, 0x8f89_59ac_0b7c_9178L); // log10(2)
            case 5 -> number.set(false, -1, 0xb172_17f7_d1cf_79abL, 0xc9e3_b398_03f2_f6afL); // ln(2)
            default -> number.setInteger(0);
        }
        number.roundSignificand(64, unit);
        unit.raised = 0;
        unit.roundedUp = 0;
        source(unit);
    }

    /** FST and FSTP to a register. */
    public static void copy(X87 unit, int index, boolean pop) {
        long significand = significand(unit, 0);
        if (unit.settle()) {
            unit.write(index, signAndExponent(unit, 0), significand);
            if (pop) {
                unit.pop();
            }
        }
    }

    /** The undocumented twin of FSTP, for which an empty ST(0) is no fault. */
    public static void copyIfAnyAndPop(X87 unit, int index) {
        if (unit.isEmpty(0)) {
            unit.rotate(1);
        } else {
            copy(unit, index, true);
        }
    }

    /** FXCH. */
    public static void exchange(X87 unit, int index) {
        long first = significand(unit, 0);
        long second = significand(unit, index);
        if (unit.settle()) {
            int firstExponent = signAndExponent(unit, 0);
            unit.write(0, signAndExponent(unit, index), second);
            unit.write(index, firstExponent, first);
        }
    }

    /** FCMOVcc. An empty operand is a fault whatever the condition. */
    public static void moveIf(X87 unit, int index, boolean condition) {
        int from = unit.isEmpty(0) || !(condition || unit.isEmpty(index)) ? 0 : index;
        long significand = significand(unit, from);
        if (unit.raised == 0 || unit.settle()) {
            unit.write(0, signAndExponent(unit, from), significand);
        }
    }

    /** FCHS and FABS. */
    public static void changeSign(X87 unit, boolean absolute) {
        long significand = significand(unit, 0);
        int exponent = signAndExponent(unit, 0);
        if (!unit.isEmpty(0)) {
            exponent = absolute ? exponent & 0x7fff : exponent ^ 0x8000;
        }
        if (unit.settle()) {
            unit.write(0, exponent, significand);
        }
    }

    /** The low 64 bits of ST(index); for an empty one, raises a stack fault and gives those of the indefinite. */
    public static long significand(X87 unit, int index) {
        if (unit.isEmpty(index)) {
            unit.raise(Environment.INVALID | X87.STACK_FAULT);
            return INDEFINITE_SIGNIFICAND;
        }
        return unit.significands[unit.physical(index)];
    }

    public static int signAndExponent(X87 unit, int index) {
        return unit.isEmpty(index) ? INDEFINITE_EXPONENT : unit.exponents[unit.physical(index)];
    }
}
