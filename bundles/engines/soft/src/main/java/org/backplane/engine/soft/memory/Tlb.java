package org.backplane.engine.soft.memory;

import java.util.Arrays;
import org.backplane.api.engine.SystemBus;

/**
 * Translations for one privilege, direct-mapped, in an array that generated code looks into.
 *
 * <p>A data entry has a tag for reading, a tag for writing, and what to add to a linear address to get the host's. A code
 * entry has one tag, and what to add to get the guest's physical address. A tag is the address of the linear page.
 */
public final class Tlb {
    public static final long MISS = -1;

    static final long PAGE_MASK = -SystemBus.PAGE_SIZE;
    static final int READ_TAG = 0;
    static final int WRITE_TAG = 1;
    static final int DELTA = 2;

    /** The physical page, and the two bits below. */
    private static final int ORIGIN = 3;

    private static final long GLOBAL = 1;
    private static final long LISTED = 2;
    private static final int STRIDE = 4;
    private static final int DATA_ENTRIES = 4096;
    private static final int CODE_ENTRIES = 4096;
    private static final int DATA_END = DATA_ENTRIES * STRIDE;
    private static final int SECTOR = DATA_END / Long.SIZE;
    private static final int BUCKETS = 2048;

    final long[] entries = new long[(DATA_ENTRIES + CODE_ENTRIES) * STRIDE];

    /** The entries that a change of address space must drop, so that it costs only as much as was used. */
    private final char[] listed = new char[DATA_ENTRIES + CODE_ENTRIES];

    private int listedCount;

    /** Without global entries, the list has all. Firmware has none, and changes modes thousands of times a second. */
    private boolean hasGlobal;

    /** By a hash of the physical page, a bit for each sector of the data entries that may have it. */
    private final long[] sectors = new long[BUCKETS];

    Tlb() {
        clear();
    }

    static int dataEntry(long address) {
        return (int) (address >>> 10) & (DATA_ENTRIES - 1) * STRIDE;
    }

    private static int codeEntry(long address) {
        return DATA_END + ((int) (address >>> 10) & (CODE_ENTRIES - 1) * STRIDE);
    }

    /** The physical address from which a linear one is fetched, or {@link #MISS}. */
    public static long fetchAddress(long[] tlb, long address) {
        int entry = codeEntry(address);
        return tlb[entry] == (address & PAGE_MASK) ? address + tlb[entry + DELTA] : MISS;
    }

    void putData(long address, long physicalPage, long hostPage, boolean writable, boolean global) {
        long page = address & PAGE_MASK;
        put(dataEntry(address), page, writable ? page : MISS, hostPage - page, physicalPage, global);
        sectors[bucket(physicalPage)] |= 1L << (dataEntry(address) / SECTOR);
    }

    void putCode(long address, long physicalPage, boolean global) {
        long page = address & PAGE_MASK;
        put(codeEntry(address), page, MISS, physicalPage - page, physicalPage, global);
    }

    private void put(int entry, long readTag, long writeTag, long delta, long physicalPage, boolean global) {
        long isListed = entries[entry + ORIGIN] & LISTED;
        if (!global && isListed == 0) {
            listed[listedCount++] = (char) entry;
            isListed = LISTED;
        }
        hasGlobal |= global;
        entries[entry + READ_TAG] = readTag;
        entries[entry + WRITE_TAG] = writeTag;
        entries[entry + DELTA] = delta;
        entries[entry + ORIGIN] = physicalPage | isListed | (global ? GLOBAL : 0);
    }

    void flushAll() {
        if (hasGlobal) {
            clear();
        } else {
            flushAllButGlobal();
        }
    }

    private void clear() {
        for (int entry = 0; entry < entries.length; entry += STRIDE) {
            drop(entry);
            entries[entry + ORIGIN] = 0;
        }
        Arrays.fill(sectors, 0);
        hasGlobal = false;
        listedCount = 0;
    }

    void flushAllButGlobal() {
        for (int i = 0; i < listedCount; i++) {
            int entry = listed[i];
            entries[entry + ORIGIN] &= ~LISTED;
            if ((entries[entry + ORIGIN] & GLOBAL) == 0) {
                drop(entry);
            }
        }
        listedCount = 0;
    }

    void flushPage(long page) {
        if (entries[dataEntry(page)] == page) {
            drop(dataEntry(page));
        }
        if (entries[codeEntry(page)] == page) {
            drop(codeEntry(page));
        }
    }

    /** Sends writes to a physical page down the slow path. */
    void protect(long physicalPage) {
        clearTags(physicalPage, WRITE_TAG);
    }

    /** Drops the host's address of a physical page. */
    void forget(long physicalPage) {
        clearTags(physicalPage, READ_TAG);
    }

    /** Drops the host's addresses of the physical pages from one up to another. */
    void forget(long from, long to) {
        for (int entry = 0; entry < DATA_END; entry += STRIDE) {
            if (origin(entry) >= from && origin(entry) < to) {
                drop(entry);
            }
        }
    }

    /** Clears the write tag and one more in the data entries of a physical page, and the bits that have gone stale. */
    private void clearTags(long physicalPage, int tag) {
        int bucket = bucket(physicalPage);
        long inUse = 0;
        for (long left = sectors[bucket]; left != 0; left &= left - 1) {
            int start = Long.numberOfTrailingZeros(left) * SECTOR;
            for (int entry = start; entry < start + SECTOR; entry += STRIDE) {
                if (origin(entry) == physicalPage) {
                    entries[entry + WRITE_TAG] = MISS;
                    entries[entry + tag] = MISS;
                }
                if (bucket(origin(entry)) == bucket && entries[entry + READ_TAG] != MISS) {
                    inUse |= Long.lowestOneBit(left);
                }
            }
        }
        sectors[bucket] = inUse;
    }

    private long origin(int entry) {
        return entries[entry + ORIGIN] & PAGE_MASK;
    }

    private static int bucket(long physicalPage) {
        return (int) (physicalPage >>> 12) & (BUCKETS - 1);
    }

    private void drop(int entry) {
        entries[entry + READ_TAG] = MISS;
        entries[entry + WRITE_TAG] = MISS;
    }
}
