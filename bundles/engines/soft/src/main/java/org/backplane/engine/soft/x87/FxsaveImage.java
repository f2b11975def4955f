package org.backplane.engine.soft.x87;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.simd.Mxcsr;

/**
 * The image of FXSAVE, as 64-bit words. XMM register n is {@code xmm[2 * n]} (low half) and {@code xmm[2 * n + 1]}.
 * In the wide layout, that of FXSAVE64, the two pointers have 64 bits and no selectors.
 */
public final class FxsaveImage {
    /** The words before XMM0. */
    public static final int HEADER_WORDS = 20;

    /** The word whose low half is MXCSR. */
    public static final int MXCSR_WORD = 3;

    private static final int FIRST_REGISTER_WORD = 4;
    private static final int ALL_WORDS = HEADER_WORDS + 32;
    private static final long LOW_32 = 0xffff_ffffL;

    private FxsaveImage() {}

    /** Writes the wide layout, with all 16 XMM registers. */
    public static void save(X87 unit, Mxcsr mxcsr, long[] xmm, CpuState state) {
        ByteBuffer.wrap(state.fpu).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().put(save(unit, mxcsr, xmm, true));
        state.fpuCodeSelector = unit.instructionSelector;
        state.fpuDataSelector = unit.dataSelector;
    }

    public static void restore(X87 unit, Mxcsr mxcsr, long[] xmm, CpuState state) {
        long[] words = new long[ALL_WORDS];
        ByteBuffer.wrap(state.fpu).order(ByteOrder.LITTLE_ENDIAN).asLongBuffer().get(words);
        restore(unit, mxcsr, xmm, words, true);
        unit.instructionSelector = (char) state.fpuCodeSelector;
        unit.dataSelector = (char) state.fpuDataSelector;
    }

    public static long[] save(X87 unit, Mxcsr mxcsr, long[] xmm, boolean wide) {
        long[] words = new long[ALL_WORDS];
        words[0] = unit.controlWord()
                | (long) unit.statusWord() << 16
                | (long) unit.occupied << 32
                | (long) unit.opcode << 48;
        words[1] = pointer(unit.instructionSelector, unit.instructionPointer, wide);
        words[2] = pointer(unit.dataSelector, unit.dataPointer, wide);
        words[MXCSR_WORD] = mxcsr.get() | (long) Mxcsr.WRITABLE << 32;
        for (int i = 0; i < 8; i++) {
            words[FIRST_REGISTER_WORD + 2 * i] = unit.significands[unit.physical(i)];
            words[FIRST_REGISTER_WORD + 2 * i + 1] = unit.exponents[unit.physical(i)];
        }
        System.arraycopy(xmm, 0, words, HEADER_WORDS, ALL_WORDS - HEADER_WORDS);
        return words;
    }

    /** Loads as many XMM registers as there are words for. */
    public static void restore(X87 unit, Mxcsr mxcsr, long[] xmm, long[] words, boolean wide) {
        unit.setControlWord((int) words[0]);
        unit.setStatusWord((int) (words[0] >>> 16));
        unit.occupied = (int) (words[0] >>> 32) & 0xff;
        unit.noteOpcode((int) (words[0] >>> 48));
        unit.noteInstruction(selector(words[1], wide), offset(words[1], wide));
        unit.noteOperand(selector(words[2], wide), offset(words[2], wide));
        mxcsr.set((int) words[MXCSR_WORD]);
        for (int i = 0; i < 8; i++) {
            unit.significands[unit.physical(i)] = words[FIRST_REGISTER_WORD + 2 * i];
            unit.exponents[unit.physical(i)] = (char) words[FIRST_REGISTER_WORD + 2 * i + 1];
        }
        System.arraycopy(words, HEADER_WORDS, xmm, 0, words.length - HEADER_WORDS);
    }

    private static long pointer(int selector, long offset, boolean wide) {
        return wide ? offset : (long) selector << 32 | (offset & LOW_32);
    }

    private static int selector(long pointer, boolean wide) {
        return wide ? 0 : (char) (pointer >>> 32);
    }

    private static long offset(long pointer, boolean wide) {
        return wide ? pointer : pointer & LOW_32;
    }
}
