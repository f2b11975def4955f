package org.backplane.engine.soft.differential;

/** What the code under test can reach, which is the same on the host and in the guest. All else faults. */
final class AddressSpace {
    static final int PAGE = 4096;

    /** One page, filled up with INT3, which is how a run ends. */
    static final long CODE = 0x1000_0000L;

    /** Two pages that cannot be executed. Nothing is mapped below them, and a page of zeros that cannot be written above. */
    static final long DATA = 0x1001_0000L;

    static final int DATA_SIZE = 2 * PAGE;
    static final long READ_ONLY = DATA + DATA_SIZE;

    /** The code that starts and ends each run lies where no random pointer finds it. */
    static final long MONITOR = 0x5a5a_5a40_0000L;

    /** Where the monitor keeps a {@link Snapshot}'s registers. */
    static final long REGISTERS = MONITOR + PAGE;

    static final long MONITOR_STACK = MONITOR + 2 * PAGE;
    static final int MONITOR_STACK_SIZE = 14 * PAGE;

    /** Where in its page the code under test starts, which leaves room for branches back. */
    static final int ENTRY = 0x100;

    /** Where in that page an INT3 is that is far from the code under test. */
    static final int LANDING = 0x10;

    // The selectors for user code. The first two are Linux's, and the host is not asked about the others.
    static final int FLAT_DATA = 0x2b;
    static final int CODE_64 = 0x33;
    static final int CODE_32 = 0x23;
    static final int CODE_16 = 0x63;
    static final int DATA_16 = 0x6b;

    /** The 16-bit code segment starts at the code, and the 16-bit data segment here. */
    static final long DATA_16_BASE = DATA - 0x1234;

    /** GS is null, so only 64-bit code can use its base. */
    static final long GS_BASE = 0x1230;

    private AddressSpace() {}
}
