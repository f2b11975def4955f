package org.backplane.image.format;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** What shows through a layer where it has nothing. */
@FunctionalInterface
public interface Below {
    /** Fills {@code into} from the chain of parents, with zeros where there is none or beyond its end. */
    void read(long offset, MemorySegment into) throws IOException;
}
