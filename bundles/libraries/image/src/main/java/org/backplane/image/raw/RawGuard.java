package org.backplane.image.raw;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** Watches the places where other formats have their signatures. */
@FunctionalInterface
public interface RawGuard {
    /** Called before a write that touches the first or the last 512 bytes of the file. It throws to prevent it. */
    void beforeWrite(long offset, MemorySegment data) throws IOException;
}
