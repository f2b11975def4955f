package org.backplane.engine.soft.cpu;

import org.backplane.api.engine.CpuState;

/** Indices into {@link Processor#slots}: the state that generated code reads and writes itself. */
public final class Slots {
    public static final int RAX = CpuState.RAX;
    public static final int RCX = CpuState.RCX;
    public static final int RDX = CpuState.RDX;
    public static final int RBX = CpuState.RBX;
    public static final int RSP = CpuState.RSP;
    public static final int RBP = CpuState.RBP;
    public static final int RSI = CpuState.RSI;
    public static final int RDI = CpuState.RDI;
    public static final int R11 = 11;

    /** Two slots for each XMM register, the low half first. */
    public static final int XMM = 16;

    public static final int REGISTER_COUNT = XMM + 32;

    /** The arithmetic flags, as {@link LazyFlags} keeps them. */
    public static final int FLAG_KIND = REGISTER_COUNT;

    public static final int FLAG_RESULT = FLAG_KIND + 1;
    public static final int FLAG_OPERAND = FLAG_KIND + 2;

    /** RFLAGS without the arithmetic flags. */
    public static final int CONTROL_FLAGS = FLAG_KIND + 3;

    /**
     * What RIP is at the start of the page being run. Code knows only offsets from here, so it runs at whatever address
     * its page is mapped.
     */
    public static final int CODE_BASE = FLAG_KIND + 4;

    /** The offset of the current instruction; written only where a fault may follow. */
    public static final int INSTRUCTION = FLAG_KIND + 5;

    /** The base of an address that has none. */
    public static final int ZERO = FLAG_KIND + 6;

    /** The bases of the segments, by {@link Segment} number. */
    public static final int SEGMENT_BASE = FLAG_KIND + 7;

    public static final int COUNT = SEGMENT_BASE + Segment.COUNT;

    private Slots() {}
}
