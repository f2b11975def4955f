package org.backplane.engine.soft.memory;

import static org.backplane.api.engine.SystemBus.NOT_RAM;
import static org.backplane.api.engine.SystemBus.PAGE_SIZE;
import static org.backplane.api.engine.SystemBus.ZERO_PAGE;
import static org.backplane.engine.soft.memory.Tlb.PAGE_MASK;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.SequencedSet;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.ir.Value;

/**
 * Memory by physical address. It alone asks the bus where pages are, and remembers the answers, so that walking the page
 * tables mostly needs no call. A zero page is read from zeros of its own, and watched for the write that ends that.
 */
public final class PhysicalMemory {
    private static final int ENTRIES = 4096;
    private static final long WRITABLE = 1;
    private static final long EMPTY = -2;
    private static final int MAX_ZERO_PAGES = 1024;

    /** Up to this many pages are forgotten one by one, and more in one pass over the TLBs. */
    private static final int FEW_PAGES = 32;

    private final Processor cpu;
    private final Tlb[] tlbs;
    private final MemorySegment zeros = Arena.ofAuto().allocate(PAGE_SIZE, PAGE_SIZE);
    private final SequencedSet<Long> zeroPages = new LinkedHashSet<>();

    /** Pairs of a page, with {@link #WRITABLE}, and its host address. */
    private final long[] answers = new long[2 * ENTRIES];

    private long epoch;

    PhysicalMemory(Processor cpu, Tlb[] tlbs) {
        this.cpu = cpu;
        this.tlbs = tlbs;
        Arrays.fill(answers, EMPTY);
    }

    /** A host address stays good only for as long as this stays the same. Any call to the bus can change it. */
    public long epoch() {
        return epoch;
    }

    /** Where the host keeps a page, or {@code NOT_RAM}. */
    public long hostAddress(long page, boolean forWriting) {
        int entry = entry(page);
        return (answers[entry] | (forWriting ? 0 : WRITABLE)) == (page | WRITABLE)
                ? answers[entry + 1]
                : askSlowly(page, forWriting);
    }

    /** Reads 1 to 8 bytes within one page, from memory or else from a device. */
    long read(long address, int size) {
        long host = hostAddress(address & PAGE_MASK, false);
        return host == NOT_RAM ? cpu.bus.readMmio(address, size) : HostMemory.get(host + (address & ~PAGE_MASK), size);
    }

    void write(long address, int size, long value) {
        long host = hostAddress(address & PAGE_MASK, true);
        if (host == NOT_RAM) {
            cpu.bus.writeMmio(address, size, value & Value.mask(size));
        } else {
            HostMemory.put(host + (address & ~PAGE_MASK), size, value);
        }
    }

    /** Whether memory has a part of an array at an address, within one page. */
    public boolean holds(long address, byte[] bytes, int from, int to) {
        long host = hostAddress(address & PAGE_MASK, false);
        if (host == NOT_RAM) {
            return false;
        }
        long start = host + (address & ~PAGE_MASK) - from;
        int same = from;
        while (same < to && HostMemory.getByte(start + same) == bytes[same]) {
            same++;
        }
        return same == to;
    }

    /** A page has started or stopped holding code, or standing for zeros. */
    public void updateWatch(long page) {
        cpu.bus.watchWrites(page, cpu.code.holdsCode(page) || zeroPages.contains(page));
    }

    /** The pages of a range may no longer be zeros. */
    public void written(long address, long size) {
        for (long page : size <= Mmu.bytesLeftInPage(address) ? List.of(address & PAGE_MASK) : List.copyOf(zeroPages)) {
            if (page >= (address & PAGE_MASK) && page - address < size) {
                releaseZeroPage(page);
            }
        }
    }

    void forget(long address, long size) {
        epoch++;
        long first = address & PAGE_MASK;
        if (size <= FEW_PAGES * PAGE_SIZE) {
            for (long page = first; page - address < size; page += PAGE_SIZE) {
                answers[entry(page)] = EMPTY;
                for (Tlb tlb : tlbs) {
                    tlb.forget(page);
                }
            }
        } else {
            Arrays.fill(answers, EMPTY);
            for (Tlb tlb : tlbs) {
                tlb.forget(first, address + Math.min(size, Long.MAX_VALUE - address));
            }
        }
    }

    private static int entry(long page) {
        return (int) (page >>> 11) & (ENTRIES - 1) * 2;
    }

    private long askSlowly(long page, boolean forWriting) {
        if (forWriting && !zeroPages.isEmpty()) {
            releaseZeroPage(page);
        }
        long host = ask(page, forWriting);
        if (host == ZERO_PAGE && zeroPages.add(page)) {
            if (zeroPages.size() > MAX_ZERO_PAGES) {
                releaseZeroPage(zeroPages.getFirst());
            }
            updateWatch(page);
            host = ask(page, false); // a write may have come before the watch
        }
        if (host == NOT_RAM) {
            return host;
        }
        int entry = entry(page);
        answers[entry] = page | (forWriting ? WRITABLE : 0);
        answers[entry + 1] = host == ZERO_PAGE ? zeros.address() : host;
        return answers[entry + 1];
    }

    private long ask(long page, boolean forWriting) {
        while (true) {
            long before = epoch;
            long host = cpu.bus.hostAddress(page, forWriting);
            if (epoch == before) {
                return host;
            }
        }
    }

    private void releaseZeroPage(long page) {
        if (zeroPages.remove(page)) {
            forget(page, PAGE_SIZE);
            updateWatch(page);
        }
    }
}
