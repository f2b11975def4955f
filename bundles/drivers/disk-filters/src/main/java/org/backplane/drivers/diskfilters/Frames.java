package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Where pages get their memory. A page whose frame is on the heap is kept only until it has been written down. */
interface Frames {
    Frames HEAP = new Frames() {
        @Override
        public MemorySegment take() {
            return MemorySegment.ofArray(new byte[Page.SIZE]);
        }

        @Override
        public void give(MemorySegment frame) {}

        @Override
        public boolean cachesReads() {
            return false;
        }
    };

    /** Null if there is no more. */
    @Nullable
    MemorySegment take();

    void give(MemorySegment frame);

    boolean cachesReads();
}
