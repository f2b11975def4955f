package org.backplane.devices.boot;

import java.nio.ByteBuffer;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.CpuState.Segment;

/** The CPU modes in which kernels are entered: flat segments with Linux's selectors, and interrupts off. */
final class EntryStates {
    private static final int BOOT_CS = 0x10;
    private static final int BOOT_DS = 0x18;
    private static final int CODE_32 = 0xc09b;
    private static final int CODE_64 = 0xa09b;
    private static final int DATA = 0xc093;
    private static final int BUSY_TSS = 0x8b;

    private static final long CR0_PE = 1;
    private static final long CR0_ET = 1 << 4;
    private static final long CR0_PG = 1L << 31;
    private static final long CR4_PAE = 1 << 5;
    private static final long EFER_LME = 1 << 8;
    private static final long EFER_LMA = 1 << 10;

    private static final long PRESENT_WRITABLE = 0x3;
    private static final long LARGE_PAGE = 0x80;
    private static final int MAPPED_GIB = 4;

    private EntryStates() {}

    static CpuState protectedMode(BootMemory memory, long entry) {
        return flat(memory, entry, CODE_32);
    }

    /** 64-bit mode, with the first 4 GiB mapped to themselves. */
    static CpuState longMode(BootMemory memory, long entry) {
        long pml4 = BootMemory.PAGE_TABLES;
        long pdpt = pml4 + 0x1000;
        ByteBuffer directories = BootMemory.newPage();
        for (long gib = 0; gib < MAPPED_GIB; gib++) {
            ByteBuffer pages = BootMemory.newPage();
            for (long address = gib << 30; pages.hasRemaining(); address += 1 << 21) {
                pages.putLong(address | LARGE_PAGE | PRESENT_WRITABLE);
            }
            long directory = pdpt + (gib + 1) * 0x1000;
            memory.write(directory, pages);
            directories.putLong(directory | PRESENT_WRITABLE);
        }
        memory.write(pdpt, directories);
        memory.write(pml4, BootMemory.newPage().putLong(pdpt | PRESENT_WRITABLE));

        CpuState state = flat(memory, entry, CODE_64);
        state.cr0 |= CR0_PG;
        state.cr3 = pml4;
        state.cr4 = CR4_PAE;
        state.efer = EFER_LME | EFER_LMA;
        return state;
    }

    private static CpuState flat(BootMemory memory, long entry, int codeAttributes) {
        memory.write(
                BootMemory.GDT,
                BootMemory.newPage()
                        .putLong(BOOT_CS, descriptor(codeAttributes))
                        .putLong(BOOT_DS, descriptor(DATA)));
        CpuState state = new CpuState();
        state.gdtr = new CpuState.Table(BootMemory.GDT, BOOT_DS + 7);
        state.idtr = new CpuState.Table(0, 0);
        state.cs = new Segment(BOOT_CS, 0, -1, codeAttributes);
        state.ss = state.ds = state.es = state.fs = state.gs = new Segment(BOOT_DS, 0, -1, DATA);
        state.tr = new Segment(0, 0, 0x67, BUSY_TSS);
        state.cr0 = CR0_PE | CR0_ET;
        state.rip = entry;
        // No protocol promises a stack, but small kernels use one before they make their own.
        state.registers[CpuState.RSP] = BootMemory.COMMAND_LINE;
        return state;
    }

    private static long descriptor(int attributes) {
        return (long) attributes << 40 | 0x000f_0000_0000_ffffL;
    }
}
