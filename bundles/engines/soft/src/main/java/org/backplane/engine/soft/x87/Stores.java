package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.ieee.Environment.INVALID;
import static org.backplane.engine.soft.ieee.Environment.OVERFLOW;
import static org.backplane.engine.soft.ieee.Environment.PRECISION;
import static org.backplane.engine.soft.ieee.Environment.UNDERFLOW;

import org.backplane.engine.soft.ieee.Format;
import org.backplane.engine.soft.ieee.Real;
import org.backplane.engine.soft.ieee.Rounding;

/**
 * Stores to memory, in three steps: convert ST(0), write it if it {@link #isWanted}, and {@link #finish}. Only the last
 * changes the unit, so a page fault in the second finds it as it was.
 */
public final class Stores {
    private static final long GREATEST_DECIMAL = 999_999_999_999_999_999L;
    private static final long SIXTEEN_DIGITS = 10_000_000_000_000_000L;

    private Stores() {}

    public static long single(X87 unit) {
        return binary(unit, Format.SINGLE);
    }

    public static long real(X87 unit) {
        return binary(unit, Format.DOUBLE);
    }

    private static long binary(X87 unit, Format format) {
        unit.read(0, unit.target);
        unit.isNumber();
        return unit.target.toBinary(format, unit);
    }

    public static long integer(X87 unit, int bits, boolean truncate) {
        return unit.read(0, unit.target).toInteger(bits, truncate ? Rounding.TOWARD_ZERO : unit.rounding, unit);
    }

    /** The low 16 digits of packed BCD. */
    public static long decimalLow(X87 unit) {
        long magnitude = decimalMagnitude(unit);
        return (unit.raised & INVALID) != 0 ? 0xc000_0000_0000_0000L : digits(magnitude % SIXTEEN_DIGITS);
    }

    /** The top two digits and the sign. */
    public static long decimalHigh(X87 unit) {
        long magnitude = decimalMagnitude(unit);
        if ((unit.raised & INVALID) != 0) {
            return 0xffff;
        }
        return digits(magnitude / SIXTEEN_DIGITS) | (unit.target.negative ? 0x8000 : 0);
    }

    private static long decimalMagnitude(X87 unit) {
        Real number = unit.read(0, unit.target);
        return Math.abs(number.toInteger(-GREATEST_DECIMAL, GREATEST_DECIMAL, 0, unit.rounding, unit));
    }

    private static long digits(long number) {
        return number == 0 ? 0 : digits(number / 10) << 4 | number % 10;
    }

    /** An unmasked exception, unless it is only of precision, leaves memory and the stack as they are. */
    public static boolean isWanted(X87 unit) {
        return !unit.traps(INVALID | OVERFLOW | UNDERFLOW);
    }

    public static void finish(X87 unit, boolean pop) {
        if (!isWanted(unit)) {
            unit.raised &= ~PRECISION;
            unit.roundedUp = 0;
        } else if (pop) {
            unit.pop();
        }
        unit.settle();
    }
}
