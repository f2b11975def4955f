package org.backplane.engine.soft.differential;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * All that user code can see, and the exception that stopped it. The registers are the image of FXSAVE64, then the
 * general registers as Linux hands them to a signal handler, then four selectors.
 */
record Snapshot(ByteBuffer registers, ByteBuffer data) {
    static final int FCW = 0;
    static final int FSW = 2;
    static final int FTW = 4;
    static final int FOP = 6;
    static final int FIP = 8;
    static final int FDP = 16;
    static final int MXCSR = 24;
    static final int MXCSR_MASK = 28;
    static final int ST0 = 32;
    static final int XMM0 = 160;

    static final int CONTEXT = 512;
    static final int RIP = CONTEXT + 8 * 16;
    static final int RFLAGS = RIP + 8;
    static final int CS = RFLAGS + 8;
    static final int SS = CS + 6;
    static final int ERROR_CODE = CS + 8;
    static final int VECTOR = ERROR_CODE + 8;
    static final int CR2 = VECTOR + 16;
    static final int DS = CR2 + 8;
    static final int ES = DS + 2;
    static final int FS = DS + 4;
    static final int GS = DS + 6;
    static final int SIZE = DS + 8;

    static final int DEBUG = 1;
    static final int BREAKPOINT = 3;
    static final int STACK_FAULT = 12;
    static final int GENERAL_PROTECTION = 13;
    static final int PAGE_FAULT = 14;

    /** Where in the context each general register is, by its encoding. */
    private static final int[] SLOTS = {13, 14, 12, 11, 15, 10, 9, 8, 0, 1, 2, 3, 4, 5, 6, 7};

    Snapshot() {
        this(
                ByteBuffer.allocate(SIZE).order(ByteOrder.LITTLE_ENDIAN),
                ByteBuffer.allocate(AddressSpace.DATA_SIZE).order(ByteOrder.LITTLE_ENDIAN));
    }

    static int offsetOf(int generalRegister) {
        return CONTEXT + 8 * SLOTS[generalRegister];
    }

    long general(int number) {
        return registers.getLong(offsetOf(number));
    }

    void setGeneral(int number, long value) {
        registers.putLong(offsetOf(number), value);
    }

    long rip() {
        return registers.getLong(RIP);
    }

    int vector() {
        return registers.getInt(VECTOR);
    }

    /** Whether the exception is one that an address can cause. */
    boolean hasBadAddress() {
        return vector() == STACK_FAULT || vector() == GENERAL_PROTECTION || vector() == PAGE_FAULT;
    }

    /** Whether the code ran until it met an INT3. */
    boolean completed() {
        return vector() == BREAKPOINT;
    }
}
