package org.backplane.engine.soft.memory;

import static org.backplane.engine.soft.memory.Tlb.DELTA;
import static org.backplane.engine.soft.memory.Tlb.PAGE_MASK;
import static org.backplane.engine.soft.memory.Tlb.READ_TAG;
import static org.backplane.engine.soft.memory.Tlb.WRITE_TAG;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;

/**
 * The memory accesses of generated code: a look into the TLB, and the {@link Mmu} for all else. The tag is compared with
 * the page of the last byte, so an access that crosses pages misses too.
 *
 * <p>A site is the instruction's offset with the bits below. It is stored only on a miss, so a hit pays nothing to make
 * faults exact.
 */
public final class Access {
    /** The access goes through SS, so a bad address is a stack fault. */
    public static final int STACK = 1 << 13;

    /** The load is the first half of an update, and faults as a write. */
    public static final int FOR_UPDATE = 1 << 14;

    /** The code holds the host address of a group of accesses across this one. */
    public static final int AMID_GROUP = 1 << 15;

    /** For a range: where in a site it says how far into the range the instruction's own access is. */
    public static final int FIRST_SHIFT = 16;

    private static final int OFFSET = STACK - 1;

    private Access() {}

    public static long load8(Processor cpu, long[] tlb, long address, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == (address & PAGE_MASK)
                ? HostMemory.getByte(address + tlb[entry + DELTA]) & 0xffL
                : loadSlowly(cpu, address, 1, site);
    }

    public static long load16(Processor cpu, long[] tlb, long address, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == ((address + 1) & PAGE_MASK)
                ? HostMemory.getShort(address + tlb[entry + DELTA]) & 0xffffL
                : loadSlowly(cpu, address, 2, site);
    }

    public static long load32(Processor cpu, long[] tlb, long address, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == ((address + 3) & PAGE_MASK)
                ? HostMemory.getInt(address + tlb[entry + DELTA]) & 0xffff_ffffL
                : loadSlowly(cpu, address, 4, site);
    }

    public static long load64(Processor cpu, long[] tlb, long address, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == ((address + 7) & PAGE_MASK)
                ? HostMemory.getLong(address + tlb[entry + DELTA])
                : loadSlowly(cpu, address, 8, site);
    }

    /** A host address from which to read 16 bytes, before the next access. */
    public static long locate128(Processor cpu, long[] tlb, long address, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == ((address + 15) & PAGE_MASK)
                ? address + tlb[entry + DELTA]
                : locateSlowly(cpu, address, site);
    }

    public static void store8(Processor cpu, long[] tlb, long address, long value, int site) {
        int entry = Tlb.dataEntry(address);
        if (tlb[entry + WRITE_TAG] == (address & PAGE_MASK)) {
            HostMemory.putByte(address + tlb[entry + DELTA], (byte) value);
        } else {
            storeSlowly(cpu, address, 1, value, 0, site);
        }
    }

    public static void store16(Processor cpu, long[] tlb, long address, long value, int site) {
        int entry = Tlb.dataEntry(address);
        if (tlb[entry + WRITE_TAG] == ((address + 1) & PAGE_MASK)) {
            HostMemory.putShort(address + tlb[entry + DELTA], (short) value);
        } else {
            storeSlowly(cpu, address, 2, value, 0, site);
        }
    }

    public static void store32(Processor cpu, long[] tlb, long address, long value, int site) {
        int entry = Tlb.dataEntry(address);
        if (tlb[entry + WRITE_TAG] == ((address + 3) & PAGE_MASK)) {
            HostMemory.putInt(address + tlb[entry + DELTA], (int) value);
        } else {
            storeSlowly(cpu, address, 4, value, 0, site);
        }
    }

    public static void store64(Processor cpu, long[] tlb, long address, long value, int site) {
        int entry = Tlb.dataEntry(address);
        if (tlb[entry + WRITE_TAG] == ((address + 7) & PAGE_MASK)) {
            HostMemory.putLong(address + tlb[entry + DELTA], value);
        } else {
            storeSlowly(cpu, address, 8, value, 0, site);
        }
    }

    public static void store128(Processor cpu, long[] tlb, long address, long low, long high, int site) {
        int entry = Tlb.dataEntry(address);
        if (tlb[entry + WRITE_TAG] == ((address + 15) & PAGE_MASK)) {
            long host = address + tlb[entry + DELTA];
            HostMemory.putLong(host, low);
            HostMemory.putLong(host + 8, high);
        } else {
            storeSlowly(cpu, address, 16, low, high, site);
        }
    }

    /** The host address of a range, whose last byte is at {@code last} from its start; 0 unless it is in one page of RAM. */
    public static long locateForReading(Processor cpu, long[] tlb, long address, int last, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + READ_TAG] == ((address + last) & PAGE_MASK)
                ? address + tlb[entry + DELTA]
                : locateRangeSlowly(cpu, address, last, site, false);
    }

    public static long locateForWriting(Processor cpu, long[] tlb, long address, int last, int site) {
        int entry = Tlb.dataEntry(address);
        return tlb[entry + WRITE_TAG] == ((address + last) & PAGE_MASK)
                ? address + tlb[entry + DELTA]
                : locateRangeSlowly(cpu, address, last, site, true);
    }

    /** Faults if any of the given bits is set in an address. */
    public static void requireAligned(Processor cpu, long address, int lowBits, int site) {
        if ((address & lowBits) != 0) {
            throw faultAt(cpu, site);
        }
    }

    /** Faults if a jump's target is not canonical. */
    public static void requireCanonical(Processor cpu, long address, int site) {
        if (!Mmu.isCanonical(address)) {
            throw faultAt(cpu, site);
        }
    }

    private static Fault faultAt(Processor cpu, int site) {
        cpu.slots[Slots.INSTRUCTION] = site & OFFSET;
        return Fault.generalProtection();
    }

    private static long loadSlowly(Processor cpu, long address, int size, int site) {
        beginSlowly(cpu, address, size, site);
        return cpu.mmu.read(address, size);
    }

    private static long locateRangeSlowly(Processor cpu, long address, int last, int site, boolean forWriting) {
        if (last >= Mmu.bytesLeftInPage(address) || !Mmu.isCanonical(address)) {
            return 0;
        }
        cpu.slots[Slots.INSTRUCTION] = site & OFFSET;
        int first = site >>> FIRST_SHIFT;
        long epoch = cpu.mmu.physical.epoch();
        long host = cpu.mmu.hostAddress(address + first, forWriting);
        boolean othersAreLost = (site & AMID_GROUP) != 0 && cpu.mmu.physical.epoch() != epoch;
        return host == Mmu.NOT_DIRECT || othersAreLost ? 0 : host - first;
    }

    private static long locateSlowly(Processor cpu, long address, int site) {
        beginSlowly(cpu, address, 16, site);
        return cpu.mmu.readToBuffer(address);
    }

    private static void storeSlowly(Processor cpu, long address, int size, long low, long high, int site) {
        begin(cpu, address, size, site, true);
        if (size == 16) {
            cpu.mmu.checkWritable(address, size);
            cpu.mmu.write(address, 8, low);
            cpu.mmu.write((address + 8) & cpu.addressMask, 8, high);
        } else {
            cpu.mmu.write(address, size, low);
        }
    }

    /** Comes before an access that goes to the {@link Mmu}. For an update, it does all that can fault. */
    public static void beginSlowly(Processor cpu, long address, int size, int site) {
        begin(cpu, address, size, site, (site & FOR_UPDATE) != 0);
    }

    private static void begin(Processor cpu, long address, int size, int site, boolean writes) {
        cpu.slots[Slots.INSTRUCTION] = site & OFFSET;
        if ((site & STACK) != 0 && !(Mmu.isCanonical(address) && Mmu.isCanonical(address + size - 1))) {
            throw new Fault(Fault.STACK_FAULT);
        }
        if ((site & AMID_GROUP) != 0) {
            cpu.mmu.prepareAmidGroup(address, size, writes);
        } else if ((site & FOR_UPDATE) != 0) {
            cpu.mmu.checkWritable(address, size);
        }
    }
}
