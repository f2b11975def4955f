package org.backplane.engine.soft.memory;

import java.util.Arrays;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;

/** Walks 32-bit, PAE and four-level page tables, checks rights, and sets the accessed and dirty bits. */
final class PageWalker {
    /** What an access is for. */
    enum Purpose {
        READ,
        WRITE,
        FETCH
    }

    /** In a result: a write needs no further walk. */
    static final long WRITABLE = 1 << 1;

    static final long LARGE = 1 << 7;
    static final long GLOBAL = 1 << 8;

    private static final long PRESENT = 1;
    private static final long USER = 1 << 2;
    private static final long ACCESSED = 1 << 5;
    private static final long DIRTY = 1 << 6;
    private static final long NO_EXECUTE = 1L << 63;
    private static final long FRAME = (1L << Mmu.PHYSICAL_ADDRESS_BITS) - SystemBus.PAGE_SIZE;
    private static final long LARGE_PAGE_PAT = 1 << 12;

    private static final long PDPTE_RESERVED = -(1L << Mmu.PHYSICAL_ADDRESS_BITS) | 0x1e6;

    private static final int ERROR_PRESENT = 1;
    private static final int ERROR_WRITE = 1 << 1;
    private static final int ERROR_USER = 1 << 2;
    private static final int ERROR_RESERVED = 1 << 3;
    private static final int ERROR_FETCH = 1 << 4;

    private final Processor cpu;
    private final PhysicalMemory memory;

    /** The top level of PAE paging, which the CPU keeps in registers; empty until it is first needed. */
    long[] pdptes = {};

    PageWalker(Processor cpu, PhysicalMemory memory) {
        this.cpu = cpu;
        this.memory = memory;
    }

    /** The physical page of a linear address, with {@link #WRITABLE}, {@link #LARGE} and {@link #GLOBAL}. */
    long walk(long address, Purpose purpose, Privilege privilege) {
        if ((cpu.cr0 & ControlBits.CR0_PG) == 0) {
            return (address & 0xffff_f000L) | WRITABLE;
        }
        if (!Mmu.isCanonical(address)) {
            throw Fault.generalProtection();
        }
        boolean wide = (cpu.cr4 & ControlBits.CR4_PAE) != 0;
        int entrySize = wide ? 8 : 4;
        int indexBits = wide ? 9 : 10;
        long reserved = (cpu.isLongMode() ? 1L << 52 : NO_EXECUTE) - (1L << Mmu.PHYSICAL_ADDRESS_BITS)
                | ((cpu.efer & ControlBits.EFER_NXE) == 0 ? NO_EXECUTE : 0);
        long table = cpu.cr3 & FRAME;
        int shift = cpu.isLongMode() ? 39 : 12 + indexBits;
        if (wide && !cpu.isLongMode()) {
            long pointer = pdptes()[(int) (address >>> 30) & 3];
            if ((pointer & PRESENT) == 0) {
                throw pageFault(address, purpose, privilege, 0);
            }
            table = pointer & FRAME;
        }
        long granted = WRITABLE | USER;
        long denied = 0;
        for (; ; shift -= indexBits) {
            long location = table + (address >>> shift & (1 << indexBits) - 1) * entrySize;
            long entry = memory.read(location, entrySize);
            if ((entry & PRESENT) == 0) {
                throw pageFault(address, purpose, privilege, 0);
            }
            boolean large = shift > 12 && (entry & LARGE) != 0 && (wide || (cpu.cr4 & ControlBits.CR4_PSE) != 0);
            long withinPage = ((1L << shift) - 1) & FRAME;
            if ((entry & reserved) != 0 || (large && (shift > 22 || (entry & withinPage & ~LARGE_PAGE_PAT) != 0))) {
                throw pageFault(address, purpose, privilege, ERROR_PRESENT | ERROR_RESERVED);
            }
            granted &= entry;
            denied |= entry & NO_EXECUTE;
            if (shift > 12 && !large) {
                mark(location, entry, ACCESSED);
                table = entry & FRAME;
                continue;
            }
            if (!allows(granted | denied, purpose, privilege)) {
                throw pageFault(address, purpose, privilege, ERROR_PRESENT);
            }
            entry = mark(location, entry, purpose == Purpose.WRITE ? ACCESSED | DIRTY : ACCESSED);
            return (entry & FRAME & ~withinPage)
                    | (address & withinPage)
                    | ((entry & DIRTY) != 0 && allows(granted, Purpose.WRITE, privilege) ? WRITABLE : 0)
                    | (large ? LARGE : 0)
                    | ((cpu.cr4 & ControlBits.CR4_PGE) != 0 ? entry & GLOBAL : 0);
        }
    }

    /** Returns false, and loads nothing, if an entry has a reserved bit set. */
    boolean loadPdptes(long cr3) {
        long[] entries = readPdptes(cr3);
        boolean valid =
                Arrays.stream(entries).noneMatch(entry -> (entry & PRESENT) != 0 && (entry & PDPTE_RESERVED) != 0);
        if (valid) {
            pdptes = entries;
        }
        return valid;
    }

    private long[] pdptes() {
        if (pdptes.length == 0) {
            pdptes = readPdptes(cpu.cr3);
        }
        return pdptes;
    }

    private long[] readPdptes(long cr3) {
        long[] entries = new long[4];
        Arrays.setAll(entries, index -> memory.read((cr3 & 0xffff_ffe0L) + 8L * index, 8));
        return entries;
    }

    private boolean allows(long rights, Purpose purpose, Privilege privilege) {
        boolean user = privilege == Privilege.USER;
        boolean userPage = (rights & USER) != 0;
        if (user && !userPage) {
            return false;
        }
        if (purpose == Purpose.FETCH) {
            return (rights & NO_EXECUTE) == 0 && (user || !userPage || (cpu.cr4 & ControlBits.CR4_SMEP) == 0);
        }
        if (userPage && privilege == Privilege.SUPERVISOR && (cpu.cr4 & ControlBits.CR4_SMAP) != 0) {
            return false;
        }
        return purpose == Purpose.READ || (rights & WRITABLE) != 0 || (!user && (cpu.cr0 & ControlBits.CR0_WP) == 0);
    }

    private long mark(long location, long entry, long bits) {
        if ((entry & bits) != bits) {
            memory.write(location, 1, entry | bits);
        }
        return entry | bits;
    }

    private Fault pageFault(long address, Purpose purpose, Privilege privilege, int cause) {
        boolean reportsFetches = (cpu.cr4 & ControlBits.CR4_SMEP) != 0
                || ((cpu.cr4 & ControlBits.CR4_PAE) != 0 && (cpu.efer & ControlBits.EFER_NXE) != 0);
        cpu.cr2 = address;
        return new Fault(
                Fault.PAGE_FAULT,
                cause
                        | (purpose == Purpose.WRITE ? ERROR_WRITE : 0)
                        | (privilege == Privilege.USER ? ERROR_USER : 0)
                        | (purpose == Purpose.FETCH && reportsFetches ? ERROR_FETCH : 0));
    }
}
