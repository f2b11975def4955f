package org.backplane.engine.soft.ieee;

import static org.backplane.engine.soft.ieee.Environment.INVALID;
import static org.backplane.engine.soft.ieee.Environment.OVERFLOW;
import static org.backplane.engine.soft.ieee.Environment.PRECISION;
import static org.backplane.engine.soft.ieee.Environment.UNDERFLOW;

/**
 * A number taken apart, which is changed in place so that arithmetic allocates nothing. A finite one is
 * {@code high.low * 2^(exponent - 63)}, with the top bit of {@code high} set, and with the lowest bit of {@code low}
 * set if any bit beyond it would be. A NaN keeps its significand in {@code high}, laid out as in the extended format.
 */
public final class Real {
    // Kinds are single bits, so that one test covers both operands.
    public static final int NORMAL = 0x01;
    public static final int DENORMAL = 0x02;
    public static final int ZERO = 0x04;
    public static final int INFINITE = 0x08;
    public static final int QUIET_NAN = 0x10;
    public static final int SIGNALING_NAN = 0x20;

    /** An extended value whose integer bit is clear though its exponent is not zero. */
    public static final int UNSUPPORTED = 0x40;

    public static final int FINITE_NONZERO = NORMAL | DENORMAL;
    public static final int NAN = QUIET_NAN | SIGNALING_NAN;
    public static final int NOT_A_NUMBER = NAN | UNSUPPORTED;

    public static final long INTEGER_BIT = Long.MIN_VALUE;
    private static final long QUIET_BIT = 1L << 62;

    public int kind = ZERO;
    public boolean negative;
    public int exponent;
    public long high;
    public long low;

    public boolean is(int kinds) {
        return (kind & kinds) != 0;
    }

    public void set(Real other) {
        kind = other.kind;
        negative = other.negative;
        exponent = other.exponent;
        high = other.high;
        low = other.low;
    }

    /** Becomes {@code high.low * 2^(exponent - 63)}, which need not be normalized. */
    public void set(boolean negative, int exponent, long high, long low) {
        this.negative = negative;
        if (high != 0) {
            int shift = Long.numberOfLeadingZeros(high);
            this.high = high << shift | low >>> 1 >>> (63 - shift);
            this.low = low << shift;
            this.exponent = exponent - shift;
            kind = NORMAL;
        } else if (low != 0) {
            set(negative, exponent - 64, low, 0);
        } else {
            setZero(negative);
        }
    }

    public void setZero(boolean negative) {
        setSpecial(ZERO, negative, 0);
    }

    public void setInfinite(boolean negative) {
        setSpecial(INFINITE, negative, INTEGER_BIT);
    }

    /** Raises the invalid exception, and becomes the NaN that Intel calls the indefinite. */
    public void setInvalid(Environment environment) {
        environment.raise(INVALID);
        setSpecial(QUIET_NAN, true, INTEGER_BIT | QUIET_BIT);
    }

    private void setSpecial(int kind, boolean negative, long significand) {
        this.kind = kind;
        this.negative = negative;
        exponent = 0;
        high = significand;
        low = 0;
    }

    /** Turns a signaling NaN into a quiet one, which is an invalid operation. */
    public void quieten(Environment environment) {
        if (kind == SIGNALING_NAN) {
            environment.raise(INVALID);
            kind = QUIET_NAN;
            high |= QUIET_BIT;
        }
    }

    public void setInteger(long value) {
        set(value < 0, 63, value < 0 ? -value : value, 0);
    }

    /** Unpacks a single or a double. */
    public void setBinary(Format format, long bits) {
        int fractionBits = format.precision() - 1;
        int biased = (int) (bits >>> fractionBits) & format.specialExponent();
        long fraction = bits << (64 - fractionBits) >>> 1;
        boolean sign = (bits >>> (fractionBits + format.exponentBits()) & 1) != 0;
        unpack(format, sign, biased, biased == 0 ? fraction : fraction | INTEGER_BIT);
    }

    public void setExtended(int signAndExponent, long significand) {
        unpack(Format.EXTENDED, (signAndExponent & 0x8000) != 0, signAndExponent & 0x7fff, significand);
    }

    private void unpack(Format format, boolean sign, int biased, long significand) {
        if (biased == 0) {
            set(sign, format.minExponent(), significand, 0);
            kind = significand == 0 ? ZERO : DENORMAL;
        } else if (significand >= 0) {
            setSpecial(UNSUPPORTED, sign, significand);
        } else if (biased != format.specialExponent()) {
            setSpecial(NORMAL, sign, significand);
            exponent = biased - format.maxExponent();
        } else if (significand == INTEGER_BIT) {
            setInfinite(sign);
        } else {
            setSpecial((significand & QUIET_BIT) != 0 ? QUIET_NAN : SIGNALING_NAN, sign, significand);
        }
    }

    /** Rounds to a single or a double, and packs it. */
    public long toBinary(Format format, Environment environment) {
        round(format, environment);
        int fractionBits = format.precision() - 1;
        return (long) signAndExponent(format) << fractionBits | high << 1 >>> (64 - fractionBits);
    }

    /** The two fields above the significand, once the number is rounded to the format. */
    public int signAndExponent(Format format) {
        int biased = format.specialExponent();
        if (is(FINITE_NONZERO | ZERO)) {
            biased = high < 0 ? exponent + format.maxExponent() : 0;
        }
        return negative ? biased | 1 << format.exponentBits() : biased;
    }

    /**
     * Rounds for packing: a denormal result is left with the least exponent and is not normalized. An overflow or
     * underflow that is unmasked wraps the exponent.
     */
    public void round(Format format, Environment environment) {
        if (!is(FINITE_NONZERO)) {
            return;
        }
        if (exponent < format.minExponent()) {
            roundTiny(format, environment);
            return;
        }
        roundSignificand(format.precision(), environment);
        if (exponent > format.maxExponent()) {
            overflow(format, environment);
        }
    }

    private void overflow(Format format, Environment environment) {
        environment.raise(OVERFLOW);
        boolean trapped = environment.traps(OVERFLOW);
        if (trapped && format.canWrap(exponent - format.maxExponent())) {
            exponent -= format.wrap();
            return;
        }
        environment.raise(PRECISION);
        environment.roundedUp = trapped ? 1 : environment.rounding.increment(negative, 1, -1);
        if (environment.roundedUp != 0) {
            setInfinite(negative);
        } else {
            exponent = format.maxExponent();
            high = -1L << (64 - format.precision());
        }
    }

    private void roundTiny(Format format, Environment environment) {
        int precision = format.precision();
        // x86 judges tininess after rounding, as if the exponent had no bound.
        boolean tiny = exponent < format.minExponent() - 1
                || high >> (64 - precision) != -1
                || environment.rounding.increment(negative, 1, bitsBelow(precision)) == 0;
        boolean trapped = tiny && (environment.unmasked & UNDERFLOW) != 0;
        if (trapped && format.canWrap(format.minExponent() - exponent)) {
            environment.raise(UNDERFLOW);
            exponent += format.wrap();
            roundSignificand(precision, environment);
        } else if (trapped || (tiny && environment.flushToZero)) {
            environment.raise(UNDERFLOW | PRECISION);
            setZero(negative);
        } else {
            shiftRight(format.minExponent() - exponent);
            if (roundSignificand(precision, environment) && tiny) {
                environment.raise(UNDERFLOW);
            }
        }
    }

    /** Keeps the top bits of the significand, and tells whether that lost anything. */
    public boolean roundSignificand(int precision, Environment environment) {
        long dropped = bitsBelow(precision);
        if (dropped == 0) {
            return false;
        }
        environment.raise(PRECISION);
        int spare = 64 - precision;
        long kept = high >>> spare;
        environment.roundedUp = environment.rounding.increment(negative, kept, dropped);
        high = (kept + environment.roundedUp) << spare;
        low = 0;
        if (high == 0 && kept != 0) {
            high = INTEGER_BIT;
            exponent++;
        }
        return true;
    }

    private long bitsBelow(int precision) {
        return precision == 64 ? low : high << precision | (low != 0 ? 1 : 0);
    }

    /** Rounds to a whole number. */
    public void roundToIntegral(Rounding rounding, Environment environment) {
        if (!is(FINITE_NONZERO) || exponent >= 63) {
            return;
        }
        shiftRight(63 - exponent);
        if (low != 0) {
            environment.raise(PRECISION);
        }
        environment.roundedUp = rounding.increment(negative, high, low);
        set(negative, 63, high + environment.roundedUp, 0);
    }

    /** Rounds to a signed integer of so many bits; one that does not fit gives the least, and is invalid. */
    public long toInteger(int bits, Rounding rounding, Environment environment) {
        long least = -1L << (bits - 1);
        return toInteger(least, ~least, least, rounding, environment);
    }

    /** Rounds to an integer in a range, or raises the invalid exception alone and gives {@code indefinite}. */
    public long toInteger(long least, long greatest, long indefinite, Rounding rounding, Environment environment) {
        int before = environment.raised;
        roundToIntegral(rounding, environment);
        if (kind == ZERO) {
            return 0;
        }
        if (is(FINITE_NONZERO) && exponent <= 63) {
            long magnitude = high >>> (63 - exponent);
            if (Long.compareUnsigned(magnitude, negative ? -least : greatest) <= 0) {
                return negative ? -magnitude : magnitude;
            }
        }
        environment.raised = before | INVALID;
        environment.roundedUp = 0;
        return indefinite;
    }

    /** Moves the significand down and the exponent up, which keeps the value. */
    void shiftRight(int distance) {
        exponent += distance;
        if (distance >= 128) {
            low = 1;
            high = 0;
        } else if (distance >= 64) {
            boolean lost = low != 0 || high << 1 << (127 - distance) != 0;
            low = high >>> (distance - 64) | (lost ? 1 : 0);
            high = 0;
        } else if (distance > 0) {
            low = high << -distance | low >>> distance | (low << -distance != 0 ? 1 : 0);
            high >>>= distance;
        }
    }
}
