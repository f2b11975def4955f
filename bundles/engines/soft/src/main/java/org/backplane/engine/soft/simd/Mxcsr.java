package org.backplane.engine.soft.simd;

import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Real;
import org.backplane.engine.soft.ieee.Rounding;

/**
 * The SSE control and status register. An instruction computes all its lanes, which gathers their exceptions, and
 * then calls {@link #settle} before it writes its result.
 */
public final class Mxcsr extends Environment {
    /** The bits that software may set. */
    public static final int WRITABLE = 0xffff;

    private static final int DENORMALS_ARE_ZEROS = 0x40;
    private static final int MASKS_SHIFT = 7;
    private static final int ROUNDING_SHIFT = 13;
    private static final int FLUSH_TO_ZERO = 0x8000;

    final Real left = new Real();
    final Real right = new Real();

    /** Rounding is Java's, and an inexact result changes nothing: its flag is set already, and masked. */
    boolean likeJava;

    private int bits = ALL_EXCEPTIONS << MASKS_SHIFT;

    public int get() {
        return bits;
    }

    public void set(int value) {
        bits = value & WRITABLE;
        rounding = Rounding.of(value >> ROUNDING_SHIFT);
        unmasked = ~value >> MASKS_SHIFT & ALL_EXCEPTIONS;
        flushToZero = (value & FLUSH_TO_ZERO) != 0;
        likeJava = roundsToNearest() && (value & ~unmasked & PRECISION) != 0;
    }

    boolean roundsToNearest() {
        return rounding == Rounding.NEAREST;
    }

    boolean denormalsAreZeros() {
        return (bits & DENORMALS_ARE_ZEROS) != 0;
    }

    /** Records the exceptions of an instruction, and tells whether it must fault in place of writing its result. */
    public boolean settle() {
        return raised != 0 && settleSlowly();
    }

    private boolean settleSlowly() {
        boolean faults = traps(ALL_EXCEPTIONS);
        set(bits | (traps(PRE_COMPUTATION) ? raised & PRE_COMPUTATION : raised));
        raised = 0;
        return faults;
    }
}
