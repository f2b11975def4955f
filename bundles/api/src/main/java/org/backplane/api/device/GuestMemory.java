package org.backplane.api.device;

import java.lang.foreign.MemorySegment;
import org.osgi.annotation.versioning.ProviderType;

/**
 * A machine's RAM, by guest physical address, little-endian. Any address is safe: where there is no RAM a read gives
 * all ones and a write is dropped. DMA does not reach other devices' registers. An aligned access of up to 8 bytes is
 * atomic, and the guest sees one thread's writes in their order.
 */
@ProviderType
public interface GuestMemory {
    /** Fills {@code into}, and returns whether the whole range was RAM. */
    boolean read(long address, MemorySegment into);

    /** Copies {@code from} to the guest, and returns whether the whole range was RAM. */
    boolean write(long address, MemorySegment from);

    /** Reads 1, 2, 4 or 8 bytes, zero-extended. */
    long read(long address, int size);

    /** Writes the low 1, 2, 4 or 8 bytes of a value. */
    void write(long address, int size, long value);

    /** Whether all of a range is RAM. This touches no page, and takes the same time for any size. */
    boolean contains(long address, long size);

    default boolean read(long address, byte[] into, int offset, int length) {
        return read(address, MemorySegment.ofArray(into).asSlice(offset, length));
    }

    default boolean write(long address, byte[] from, int offset, int length) {
        return write(address, MemorySegment.ofArray(from).asSlice(offset, length));
    }
}
