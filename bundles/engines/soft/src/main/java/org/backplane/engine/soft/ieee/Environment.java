package org.backplane.engine.soft.ieee;

/** The modes that an operation runs under, and the exceptions that the current instruction has met. */
public class Environment {
    // The same bits in the x87 status and control words and in MXCSR.
    public static final int INVALID = 0x01;
    public static final int DENORMAL = 0x02;
    public static final int ZERO_DIVIDE = 0x04;
    public static final int OVERFLOW = 0x08;
    public static final int UNDERFLOW = 0x10;
    public static final int PRECISION = 0x20;
    public static final int ALL_EXCEPTIONS = 0x3f;

    /** The exceptions that are found in the operands, before there is a result. */
    public static final int PRE_COMPUTATION = INVALID | DENORMAL | ZERO_DIVIDE;

    public Rounding rounding = Rounding.NEAREST;
    public int unmasked;
    public boolean flushToZero;
    public int raised;

    /** 1 if the last rounding increased the magnitude, and else 0. */
    public int roundedUp;

    public final void raise(int exceptions) {
        raised |= exceptions;
    }

    /** Whether one of these exceptions has been raised and is unmasked. */
    public final boolean traps(int exceptions) {
        return (raised & unmasked & exceptions) != 0;
    }
}
