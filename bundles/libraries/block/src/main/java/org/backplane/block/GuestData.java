package org.backplane.block;

import java.lang.foreign.MemorySegment;
import org.osgi.annotation.versioning.ConsumerType;

/** Where a command's data is in the guest, however the controller's descriptors cut it up. */
@ConsumerType
@FunctionalInterface
public interface GuestData {
    /**
     * Copies a piece: to the guest for a read, and from it for a write. The pieces of a read come in any order.
     *
     * @param position of the piece within the command's data
     * @return whether it could
     */
    boolean copy(long position, MemorySegment piece);
}
