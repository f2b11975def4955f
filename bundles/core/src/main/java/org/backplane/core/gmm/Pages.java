package org.backplane.core.gmm;

import java.lang.foreign.MemorySegment;

/** The contents of pages, by their native addresses. */
final class Pages {
    static final int SHIFT = 12;
    static final int SIZE = 1 << SHIFT;
    static final MemorySegment HOST = MemorySegment.NULL.reinterpret(Long.MAX_VALUE);

    private static final MemorySegment ZEROS = MemorySegment.ofArray(new long[SIZE / Long.BYTES]);

    private Pages() {}

    /** The number of the page that holds a guest physical address. */
    static int numberOf(long address) {
        return (int) (address >>> SHIFT);
    }

    static long bytes(long pages) {
        return pages << SHIFT;
    }

    static MemorySegment at(long address) {
        return HOST.asSlice(address, SIZE);
    }

    static void copy(long from, long to) {
        MemorySegment.copy(HOST, from, HOST, to, SIZE);
    }

    static void clear(long address) {
        at(address).fill((byte) 0);
    }

    static boolean areEqual(long one, long other) {
        return MemorySegment.mismatch(HOST, one, one + SIZE, HOST, other, other + SIZE) < 0;
    }

    static boolean isZero(MemorySegment page) {
        return page.mismatch(ZEROS) < 0;
    }
}
