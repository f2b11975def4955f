package org.backplane.core.gmm;

import java.util.BitSet;
import java.util.List;

/** Collects the pages in a range that change, whoever changes them. Several may be open at once. */
public final class WriteMonitor implements AutoCloseable {
    private final PageMap map;
    private final List<WriteMonitor> open;
    private final int from;
    private final int to;
    private BitSet dirty = new BitSet();
    private volatile boolean isClean = true;

    /** Call with the write lock. */
    WriteMonitor(PageMap map, List<WriteMonitor> open, int from, int to) {
        this.map = map;
        this.open = open;
        this.from = from;
        this.to = to;
        map.forEach(from, to, Entry.CONTENTS, this::mark);
        open.add(this);
    }

    /**
     * The pages that may have changed since the last call, or at the first call of all that are present, numbered from the
     * start of the range. A write that a later read of the page does not see is reported by the next call.
     */
    public BitSet takeDirty() {
        if (isClean) {
            return new BitSet();
        }
        return map.computeWriting(() -> {
            BitSet taken = dirty;
            dirty = new BitSet();
            isClean = true;
            // No other page is writable.
            int first = from + Math.max(0, taken.nextSetBit(0));
            int end = from + taken.length();
            map.forget(first, end);
            map.forEach(first, end, Entry.WRITABLE, number -> map.set(number, map.get(number) & ~Entry.WRITABLE));
            return taken;
        });
    }

    public int dirtyCount() {
        return map.computeWriting(() -> dirty.cardinality());
    }

    @Override
    public void close() {
        map.writing(() -> open.remove(this));
    }

    void mark(int number) {
        if (number >= from && number < to) {
            dirty.set(number - from);
            isClean = false;
        }
    }
}
