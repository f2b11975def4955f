package org.backplane.drivers.diskfilters;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** One cache's frames: native memory that grows a slab at a time within the platform's budget, and is freed all at once. */
final class CacheMemory implements Frames, AutoCloseable {
    static final int SLAB_SIZE = 64 << 10;

    private final CacheBudget.Share share;
    private final Deque<MemorySegment> free = new ArrayDeque<>();
    private @Nullable Arena arena;
    private long size;

    CacheMemory(CacheBudget.Share share) {
        this.share = share;
    }

    CacheBudget.Share share() {
        return share;
    }

    long size() {
        return size;
    }

    @Override
    @SuppressWarnings("MustBeClosedChecker") // freeAll closes it.
    public @Nullable MemorySegment take() {
        if (free.isEmpty() && share.take(SLAB_SIZE)) {
            if (arena == null) {
                arena = Arena.ofShared();
            }
            MemorySegment slab = arena.allocate(SLAB_SIZE, Long.BYTES);
            for (int start = 0; start < SLAB_SIZE; start += Page.SIZE) {
                free.add(slab.asSlice(start, Page.SIZE));
            }
            size += SLAB_SIZE;
        }
        return free.poll();
    }

    @Override
    public void give(MemorySegment frame) {
        if (frame.isNative()) {
            free.push(frame);
        }
    }

    @Override
    public boolean cachesReads() {
        return true;
    }

    /** No frame may be in use any more. */
    void freeAll() {
        if (arena != null) {
            arena.close();
            arena = null;
        }
        free.clear();
        size = 0;
        share.giveBack();
    }

    @Override
    public void close() {
        freeAll();
        share.close();
    }
}
