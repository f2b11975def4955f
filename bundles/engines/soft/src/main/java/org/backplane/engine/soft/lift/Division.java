package org.backplane.engine.soft.lift;

import org.backplane.engine.soft.cpu.Fault;

/** The quotients of DIV and IDIV, at run time. Each raises #DE if the divisor is zero or the quotient does not fit. */
public final class Division {
    private static final long DIGIT = 0xffff_ffffL;

    private Division() {}

    public static long unsigned(long dividend, long divisor, int bits) {
        if (dividend >>> bits >= divisor) {
            throw new Fault(Fault.DIVIDE_ERROR);
        }
        return Long.divideUnsigned(dividend, divisor);
    }

    public static long signed(long dividend, long divisor, int bits) {
        if (divisor != 0) {
            long quotient = dividend / divisor;
            if (quotient << -bits >> -bits == quotient) {
                return quotient;
            }
        }
        throw new Fault(Fault.DIVIDE_ERROR);
    }

    public static long unsignedWide(long high, long low, long divisor) {
        if (Long.compareUnsigned(high, divisor) >= 0) {
            throw new Fault(Fault.DIVIDE_ERROR);
        }
        return high == 0 ? Long.divideUnsigned(low, divisor) : byDigits(high, low, divisor);
    }

    public static long signedWide(long high, long low, long divisor) {
        if (high == low >> 63 && divisor != 0 && divisor != -1) {
            return low / divisor;
        }
        boolean negative = (high ^ divisor) < 0;
        long magnitude = high >= 0
                ? unsignedWide(high, low, divisor < 0 ? -divisor : divisor)
                : unsignedWide(low == 0 ? -high : ~high, -low, divisor < 0 ? -divisor : divisor);
        if (magnitude < 0 && !(negative && magnitude == Long.MIN_VALUE)) {
            throw new Fault(Fault.DIVIDE_ERROR);
        }
        return negative ? -magnitude : magnitude;
    }

    /** Long division in two 32-bit digits, by a divisor shifted to fill its 64 bits. */
    private static long byDigits(long high, long low, long divisor) {
        int shift = Long.numberOfLeadingZeros(divisor);
        long d = divisor << shift;
        long top = high << shift | low >>> 1 >>> (63 - shift);
        long rest = low << shift;
        long first = digit(top, rest >>> 32, d);
        long second = digit((top << 32 | rest >>> 32) - first * d, rest & DIGIT, d);
        return first << 32 | second;
    }

    /** The quotient of the 96 bits {@code top:next}. An estimate from the divisor's upper half is at most two too large. */
    private static long digit(long top, long next, long divisor) {
        long estimate = Math.min(Long.divideUnsigned(top, divisor >>> 32), DIGIT);
        long high = top >>> 32;
        long low = top << 32 | next;
        while (true) {
            long productHigh = Math.unsignedMultiplyHigh(estimate, divisor);
            if (productHigh < high || (productHigh == high && Long.compareUnsigned(estimate * divisor, low) <= 0)) {
                return estimate;
            }
            estimate--;
        }
    }
}
