package org.backplane.api.memory;

import java.lang.foreign.MemorySegment;
import org.osgi.annotation.versioning.ProviderType;

/**
 * Memory that the guest can read and run, but not write. It is saved, forked and fused as RAM is. It holds zeros until its
 * device programs it, at the first reset or later, and keeps its contents over a reset.
 */
@ProviderType
public interface Rom {
    /** Copies bytes into the ROM, which they must fit. */
    void program(long offset, MemorySegment bytes);
}
