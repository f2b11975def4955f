package org.backplane.core.gmm;

import java.util.BitSet;
import java.util.List;

/** Collects the pages of a machine that change, whoever changes them. Several may be open at once. */
public final class WriteMonitor implements AutoCloseable {
    private final PageMap map;
    private final List<WriteMonitor> open;
    private BitSet dirty = new BitSet();

    /** Call with the write lock. */
    WriteMonitor(PageMap map, List<WriteMonitor> open) {
        this.map = map;
        this.open = open;
        map.forEach(Entry.CONTENTS, this::mark);
        open.add(this);
    }

    /**
     * The numbers of the pages that may have changed since the last call, or at the first call of all that are present. A
     * write that a later read of the page does not see is reported by the next call.
     */
    public BitSet takeDirty() {
        return map.computeWriting(() -> {
            BitSet taken = dirty;
            dirty = new BitSet();
            map.forget(0, map.end());
            map.forEach(Entry.WRITABLE, number -> map.set(number, map.get(number) & ~Entry.WRITABLE));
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
        dirty.set(number);
    }
}
