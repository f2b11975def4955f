package org.backplane.block;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

/** Native buffers in sizes that are powers of two, some of which are kept for the next request. */
final class Buffers {
    private static final int SMALLEST = 4096;

    private final Map<Long, Deque<MemorySegment>> freeBySize = new HashMap<>();
    private long roomToKeep;

    Buffers(long bytesToKeep) {
        roomToKeep = bytesToKeep;
    }

    MemorySegment take(long atLeast) {
        long size = Math.max(SMALLEST, Long.highestOneBit(2 * atLeast - 1));
        MemorySegment kept = free(size).poll();
        if (kept == null) {
            return Arena.ofAuto().allocate(size, Long.BYTES);
        }
        roomToKeep += size;
        return kept;
    }

    void give(MemorySegment buffer) {
        if (buffer.byteSize() <= roomToKeep) {
            roomToKeep -= buffer.byteSize();
            free(buffer.byteSize()).push(buffer);
        }
    }

    private Deque<MemorySegment> free(long size) {
        return freeBySize.computeIfAbsent(size, _ -> new ArrayDeque<>());
    }
}
