package org.backplane.core.gmm;

import static org.backplane.api.engine.SystemBus.NOT_RAM;
import static org.backplane.api.engine.SystemBus.PAGE_SIZE;
import static org.backplane.api.engine.SystemBus.ZERO_PAGE;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.SystemBus;
import org.jspecify.annotations.Nullable;

/**
 * Maps a machine's RAM to the host's. A page is the zero page until it is first written. Looking up takes no lock, and
 * a range that was never touched has no table.
 */
public final class GuestRam {
    private static final long LOW_LIMIT = 3L << 30;
    private static final long HIGH_BASE = 4L << 30;
    private static final int PAGE_SHIFT = 12;
    private static final int TABLE_SHIFT = 21;
    private static final int TABLE_ENTRIES = 1 << (TABLE_SHIFT - PAGE_SHIFT);

    /** An entry is a host address, or 0 for the zero page, with this flag in its low bits. */
    private static final long WATCHED = 1;

    private static final VarHandle ENTRY = MethodHandles.arrayElementVarHandle(long[].class);
    private static final VarHandle TABLE = MethodHandles.arrayElementVarHandle(long[][].class);

    private final Gmm gmm;
    private final long lowEnd;
    private final long highEnd;
    private final long[] @Nullable [] tables;
    private final List<Gmm.Chunk> chunks = new ArrayList<>();
    private long pages;

    public GuestRam(Gmm gmm, long size) {
        this.gmm = gmm;
        this.lowEnd = Math.min(size, LOW_LIMIT);
        this.highEnd = HIGH_BASE + size - lowEnd;
        this.tables = new long[(int) ((size > lowEnd ? highEnd : lowEnd) >>> TABLE_SHIFT) + 1][];
    }

    public List<MemoryRange> ranges() {
        MemoryRange low = new MemoryRange(0, lowEnd);
        return highEnd == HIGH_BASE ? List.of(low) : List.of(low, new MemoryRange(HIGH_BASE, highEnd - HIGH_BASE));
    }

    public synchronized long residentBytes() {
        return pages * PAGE_SIZE;
    }

    /** See {@link SystemBus#hostAddress}. */
    public long hostAddress(long page, boolean forWriting) {
        if (!contains(page)) {
            return NOT_RAM;
        }
        long address = entry(page) & -PAGE_SIZE;
        if (address != 0) {
            return address;
        }
        return forWriting ? allocate(page) : ZERO_PAGE;
    }

    public synchronized void watch(long page, boolean watch) {
        if (contains(page)) {
            setEntry(page, watch ? entry(page) | WATCHED : entry(page) & ~WATCHED);
        }
    }

    boolean isWatched(long page) {
        return (entry(page) & WATCHED) != 0;
    }

    /** Makes every page the zero page again. Nobody may be using a host address. */
    synchronized void discard() {
        Arrays.fill(tables, null);
        chunks.forEach(gmm::free);
        chunks.clear();
        pages = 0;
    }

    private boolean contains(long address) {
        return (address >= 0 && address < lowEnd) || (address >= HIGH_BASE && address < highEnd);
    }

    private long entry(long page) {
        long[] table = (long[]) TABLE.getAcquire(tables, (int) (page >>> TABLE_SHIFT));
        return table == null ? 0 : (long) ENTRY.getAcquire(table, indexInTable(page));
    }

    private void setEntry(long page, long entry) {
        int index = (int) (page >>> TABLE_SHIFT);
        if (tables[index] == null) {
            TABLE.setRelease(tables, index, new long[TABLE_ENTRIES]);
        }
        ENTRY.setVolatile(tables[index], indexInTable(page), entry);
    }

    private synchronized long allocate(long page) {
        long entry = entry(page);
        if ((entry & -PAGE_SIZE) == 0) {
            long offset = pages * PAGE_SIZE % Gmm.CHUNK_SIZE;
            if (offset == 0) {
                chunks.add(gmm.allocate());
            }
            pages++;
            entry |= chunks.getLast().address() + offset;
            setEntry(page, entry);
        }
        return entry & -PAGE_SIZE;
    }

    private static int indexInTable(long page) {
        return (int) (page >>> PAGE_SHIFT) & (TABLE_ENTRIES - 1);
    }
}
