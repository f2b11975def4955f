package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Segment;

/** The first eight bytes of an entry in the GDT, an LDT or the IDT. */
record Descriptor(long bits) {
    static final int LDT = 2;
    static final int TSS_16 = 1;
    static final int TSS = 9;
    static final int TSS_BUSY = 2;
    static final int CALL_GATE_16 = 4;
    static final int CALL_GATE = 12;
    static final int TASK_GATE = 5;
    static final int INTERRUPT_GATE_16 = 6;
    static final int INTERRUPT_GATE = 14;

    /** Tells a trap gate from an interrupt gate. */
    static final int TRAP = 1;

    int attributes() {
        return (int) (bits >>> 40) & 0xf0ff;
    }

    boolean has(int attribute) {
        return (attributes() & attribute) != 0;
    }

    /** The type of a system descriptor; above 15 for code and data. */
    int type() {
        return attributes() & 0x1f;
    }

    int privilege() {
        return attributes() >> Segment.DPL_SHIFT & 3;
    }

    long base() {
        return (bits >>> 16 & 0xff_ffff) | (bits >>> 56) << 24;
    }

    long limit() {
        long limit = (bits & 0xffff) | (bits >>> 32 & 0xf_0000);
        return has(Segment.GRANULAR) ? limit << 12 | 0xfff : limit;
    }

    boolean isCode() {
        return has(Segment.NOT_SYSTEM) && has(Segment.CODE);
    }

    boolean isConformingCode() {
        return isCode() && has(Segment.DOWN_CONFORMING);
    }

    /** Whether this is code that can run at a privilege level. */
    boolean runsAt(int level) {
        return isConformingCode() ? privilege() <= level : isCode() && privilege() == level;
    }

    boolean isTss(boolean busy) {
        int available = type() ^ (busy ? TSS_BUSY : 0);
        return available == TSS || available == TSS_16;
    }

    /** The size of the fields of a TSS, or of what a gate pushes, outside long mode. */
    int systemWidth() {
        return systemWidth(attributes());
    }

    static int systemWidth(int attributes) {
        return (attributes & 8) != 0 ? 4 : 2;
    }

    boolean isReadable() {
        return has(Segment.NOT_SYSTEM) && (!has(Segment.CODE) || has(Segment.READ_WRITE));
    }

    boolean isWritable() {
        return has(Segment.NOT_SYSTEM) && !has(Segment.CODE) && has(Segment.READ_WRITE);
    }

    int gateSelector() {
        return (int) (bits >>> 16) & 0xffff;
    }

    long gateOffset() {
        return (bits & 0xffff) | (bits >>> 48) << 16;
    }

    int parameterCount() {
        return (int) (bits >>> 32) & 0x1f;
    }

    int interruptStack() {
        return (int) (bits >>> 32) & 7;
    }
}
