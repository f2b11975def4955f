package org.backplane.engine.soft.cpu;

/** A segment register with its hidden part. */
public final class Segment {
    public static final int ES = 0;
    public static final int CS = 1;
    public static final int SS = 2;
    public static final int DS = 3;
    public static final int FS = 4;
    public static final int GS = 5;
    public static final int LDTR = 6;
    public static final int TR = 7;
    public static final int COUNT = 8;

    public static final int ACCESSED = 1;

    /** Writable for data, readable for code. */
    public static final int READ_WRITE = 1 << 1;

    /** Expand-down for data, conforming for code. */
    public static final int DOWN_CONFORMING = 1 << 2;

    public static final int CODE = 1 << 3;
    public static final int NOT_SYSTEM = 1 << 4;
    public static final int DPL_SHIFT = 5;
    public static final int PRESENT = 1 << 7;
    public static final int LONG = 1 << 13;
    public static final int BIG = 1 << 14;
    public static final int GRANULAR = 1 << 15;

    public static final long FOUR_GIB_LIMIT = 0xffff_ffffL;

    private final long[] slots;
    private final int baseSlot;

    public int selector;
    public long limit;

    /** Bits 40 to 55 of the descriptor, without the limit's. */
    public int attributes;

    Segment(long[] slots, int number) {
        this.slots = slots;
        this.baseSlot = Slots.SEGMENT_BASE + number;
    }

    public long base() {
        return slots[baseSlot];
    }

    public void setBase(long base) {
        slots[baseSlot] = base;
    }

    public void set(int selector, long base, long limit, int attributes) {
        this.selector = selector;
        this.limit = limit;
        this.attributes = attributes;
        setBase(base);
    }

    public boolean has(int attribute) {
        return (attributes & attribute) != 0;
    }

    public boolean isBig() {
        return has(BIG);
    }

    public int privilege() {
        return attributes >> DPL_SHIFT & 3;
    }

    boolean coversEverything() {
        return (int) base() == 0 && limit == FOUR_GIB_LIMIT;
    }

    boolean isFlatData() {
        return coversEverything()
                && (attributes & (PRESENT | CODE | DOWN_CONFORMING | READ_WRITE)) == (PRESENT | READ_WRITE);
    }
}
