package org.backplane.devices.pc.apic;

/** The entries of the local vector table, in the order of their registers. */
enum Lvt {
    TIMER(0x7_00ff),
    THERMAL(0x1_07ff),
    PERFORMANCE(0x1_07ff),
    LINT0(0x1_a7ff),
    LINT1(0x1_a7ff),
    ERROR(0x1_00ff);

    static final int MASKED = 1 << 16;

    final int writable;

    Lvt(int writable) {
        this.writable = writable;
    }

    int offset() {
        return 0x320 + 0x10 * ordinal();
    }
}
