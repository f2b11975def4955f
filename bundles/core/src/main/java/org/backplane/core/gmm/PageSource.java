package org.backplane.core.gmm;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** Pages that are loaded when they are first needed. Several threads may read at once. */
public interface PageSource extends AutoCloseable {
    /** The address of the first page from {@code page} on that the source has, or -1. All others hold zeros. */
    long nextPresent(long page);

    void read(long page, MemorySegment into) throws IOException;

    @Override
    void close() throws IOException;
}
