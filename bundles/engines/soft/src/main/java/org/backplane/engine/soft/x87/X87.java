package org.backplane.engine.soft.x87;

/** The registers of the x87 unit. A new one is as FNINIT leaves it. */
public final class X87 {
    /** By physical register. These are also MM0 to MM7. */
    public final long[] significands = new long[8];

    /** By physical register: the sign and the biased exponent. */
    final int[] exponents = new int[8];

    int control = 0x037f;

    /** The status word, without TOP. */
    int status;

    int top;

    /** A bit for each physical register that is not empty. */
    int occupied;
}
