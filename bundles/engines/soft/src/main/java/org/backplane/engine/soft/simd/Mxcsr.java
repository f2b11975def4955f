package org.backplane.engine.soft.simd;

/** The SSE control and status register. */
public final class Mxcsr {
    /** The bits that software may set. */
    public static final int WRITABLE = 0xffff;

    private int bits = 0x1f80;

    public int get() {
        return bits;
    }

    public void set(int value) {
        bits = value & WRITABLE;
    }
}
