package org.backplane.engine.soft.memory;

import static org.backplane.engine.soft.memory.Tlb.PAGE_MASK;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Restart;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.memory.PageWalker.Purpose;

/** Accesses by linear address. It fills the TLBs, and keeps writes to pages that hold code out of them. */
public final class Mmu {
    public static final int PHYSICAL_ADDRESS_BITS = 40;

    /** From {@link #hostAddress}: the bytes must be accessed one element at a time. */
    public static final long NOT_DIRECT = -1;

    private static final int PAGE_SIZE = SystemBus.PAGE_SIZE;
    private static final int LARGEST_PAGE = 4 << 20;
    private static final int LARGE_PAGE_BUCKETS = 1 << 16;

    public final PhysicalMemory physical;

    private final Processor cpu;
    private final PageWalker walker;
    private final Tlb[] tlbs = {new Tlb(), new Tlb(), new Tlb()};
    private final MemorySegment buffer = Arena.ofAuto().allocate(16);

    /** Where large pages may be cached, by a hash of the address. The TLBs hold them in pieces, which must go together. */
    private final BitSet largePages = new BitSet(LARGE_PAGE_BUCKETS);

    /** The physical address behind the latest {@link #NOT_DIRECT} from {@link #translate}. */
    private long indirectAddress;

    public Mmu(Processor cpu) {
        this.cpu = cpu;
        this.physical = new PhysicalMemory(cpu, tlbs);
        this.walker = new PageWalker(cpu, physical);
    }

    public static boolean isCanonical(long address) {
        return address << 16 >> 16 == address;
    }

    public static int bytesLeftInPage(long address) {
        return PAGE_SIZE - (int) (address & ~PAGE_MASK);
    }

    public Privilege privilege() {
        if (cpu.cpl == 3) {
            return Privilege.USER;
        }
        return cpu.hasFlag(Rflags.AC) && (cpu.cr4 & ControlBits.CR4_SMAP) != 0
                ? Privilege.SUPERVISOR_ON_USER_PAGES
                : Privilege.SUPERVISOR;
    }

    public long[] currentTlb() {
        return tlbs[privilege().ordinal()].entries;
    }

    /** Reads 1 to 8 bytes. */
    public long read(long address, int size) {
        return read(address, size, privilege());
    }

    public long read(long address, int size, Privilege privilege) {
        int first = bytesLeftInPage(address);
        if (size > first) {
            return read(address, first, privilege) | read(nextPage(address), size - first, privilege) << (8 * first);
        }
        long host = translate(address, Purpose.READ, privilege);
        if (host != NOT_DIRECT) {
            return HostMemory.get(host, size);
        }
        cpu.debugRegisters.noteAccess(address, size, false);
        return physical.read(indirectAddress, size);
    }

    /** Writes 1 to 8 bytes, all or none. */
    public void write(long address, int size, long value) {
        write(address, size, value, privilege());
    }

    public void write(long address, int size, long value, Privilege privilege) {
        int first = bytesLeftInPage(address);
        if (size > first) {
            checkWritable(address, size, privilege);
            write(address, first, value, privilege);
            write(nextPage(address), size - first, value >>> (8 * first), privilege);
            return;
        }
        long host = translate(address, Purpose.WRITE, privilege);
        if (host != NOT_DIRECT) {
            HostMemory.put(host, size, value);
        } else {
            cpu.debugRegisters.noteAccess(address, size, true);
            cpu.code.beforeWrite(indirectAddress, size);
            physical.write(indirectAddress, size, value);
        }
    }

    /** Does all that could abandon a write of up to a page, so that it can then be made in pieces. */
    public void checkWritable(long address, int size) {
        checkWritable(address, size, privilege());
    }

    private void checkWritable(long address, int size, Privilege privilege) {
        int first = Math.min(size, bytesLeftInPage(address));
        if (translate(address, Purpose.WRITE, privilege) == NOT_DIRECT) {
            cpu.debugRegisters.expectAccess(address, first, true);
            cpu.code.beforeWrite(indirectAddress, first);
        }
        if (size > first) {
            checkWritable(nextPage(address), size - first, privilege);
        }
    }

    /** Where the host keeps a byte and the rest of its page, or {@link #NOT_DIRECT}. Faults as an access would. */
    public long hostAddress(long address, boolean forWriting) {
        return translate(address, forWriting ? Purpose.WRITE : Purpose.READ, privilege());
    }

    /**
     * Comes before an access that code makes while it holds host addresses. Either the access will hit the TLB and those
     * addresses are still good, or the instruction restarts before it has had any effect.
     */
    void prepareAmidGroup(long address, int size, boolean forWriting) {
        long epoch = physical.epoch();
        boolean direct = hostAddress(address, forWriting) != NOT_DIRECT
                && (size <= bytesLeftInPage(address)
                        || (((address + size) & ~cpu.addressMask) == 0
                                && hostAddress(nextPage(address), forWriting) != NOT_DIRECT));
        if (!direct) {
            cpu.code.noteIndirectAccess();
        }
        if (!direct || physical.epoch() != epoch) {
            throw new Restart();
        }
    }

    /** The physical address from which a linear one is fetched. */
    public long fetchAddress(long address) {
        Tlb tlb = tlbs[privilege().ordinal()];
        long cached = Tlb.fetchAddress(tlb.entries, address);
        if (cached != Tlb.MISS) {
            return cached;
        }
        boolean hasBreakpoint = cpu.debugRegisters.stepsThroughPage(address);
        long page = walk(address, Purpose.FETCH, privilege());
        if (!hasBreakpoint) {
            tlb.putCode(address, page & PAGE_MASK, (page & PageWalker.GLOBAL) != 0);
        }
        return (page & PAGE_MASK) | (address & ~PAGE_MASK);
    }

    long readToBuffer(long address) {
        long low = read(address, 8);
        long high = read((address + 8) & cpu.addressMask, 8);
        HostMemory.putLong(buffer.address(), low);
        HostMemory.putLong(buffer.address() + 8, high);
        return buffer.address();
    }

    /** Reads the top level of PAE paging, and returns whether it is valid. */
    public boolean loadPdptes(long cr3) {
        return walker.loadPdptes(cr3);
    }

    public void save(CpuState state) {
        state.pdptes = walker.pdptes.clone();
    }

    /** Also forgets all that it knew about memory. */
    public void load(CpuState state) {
        walker.pdptes = state.pdptes.clone();
        physical.written(0, 1L << PHYSICAL_ADDRESS_BITS);
        physical.forget(0, 1L << PHYSICAL_ADDRESS_BITS);
        flushAll();
    }

    public void flushAll() {
        for (Tlb tlb : tlbs) {
            tlb.flushAll();
        }
        largePages.clear();
    }

    public void flushAllButGlobal() {
        for (Tlb tlb : tlbs) {
            tlb.flushAllButGlobal();
        }
    }

    public void flushPage(long address) {
        int size = largePages.get(largePageBucket(address)) ? LARGEST_PAGE : PAGE_SIZE;
        for (Tlb tlb : tlbs) {
            for (int offset = 0; offset < size; offset += PAGE_SIZE) {
                tlb.flushPage((address & -size) + offset);
            }
        }
    }

    /** Makes sure that the code cache hears of every write to a physical page from now on. */
    public void protect(long physicalPage) {
        for (Tlb tlb : tlbs) {
            tlb.protect(physicalPage);
        }
    }

    private long nextPage(long address) {
        long next = (address & PAGE_MASK) + PAGE_SIZE;
        return cpu.isLongMode() ? next : next & 0xffff_ffffL;
    }

    private long translate(long address, Purpose purpose, Privilege privilege) {
        Tlb tlb = tlbs[privilege.ordinal()];
        int entry = Tlb.dataEntry(address);
        if (tlb.entries[entry + (purpose == Purpose.WRITE ? Tlb.WRITE_TAG : Tlb.READ_TAG)] == (address & PAGE_MASK)) {
            return address + tlb.entries[entry + Tlb.DELTA];
        }
        long mapping = walk(address, purpose, privilege);
        long page = mapping & PAGE_MASK;
        long offset = address & ~PAGE_MASK;
        long host = physical.hostAddress(page, purpose == Purpose.WRITE);
        indirectAddress = page | offset;
        if (host == SystemBus.NOT_RAM || cpu.debugRegisters.watchesPage(address)) {
            return NOT_DIRECT;
        }
        // Only a write asks the bus for a writable page: it may have to copy one, or note that it is dirty.
        boolean writable = purpose == Purpose.WRITE && !cpu.code.holdsCode(page);
        tlb.putData(address, page, host, writable, (mapping & PageWalker.GLOBAL) != 0);
        return purpose == Purpose.WRITE && !writable ? NOT_DIRECT : host + offset;
    }

    private long walk(long address, Purpose purpose, Privilege privilege) {
        long mapping = walker.walk(address, purpose, privilege);
        if ((mapping & PageWalker.LARGE) != 0) {
            largePages.set(largePageBucket(address));
        }
        return mapping;
    }

    private static int largePageBucket(long address) {
        return (int) (((address & -LARGEST_PAGE) * 0x9e37_79b9_7f4a_7c15L) >>> 48);
    }
}
