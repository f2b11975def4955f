package org.backplane.api.device;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Answers the accesses to a range of ports or addresses. Sizes are in bytes; values are little-endian and
 * zero-extended. Most devices declare {@link Registers} rather than implement this.
 *
 * <p>The core enforces {@link #minSize} and {@link #maxSize}. It splits a wider access into ascending pieces. One that
 * is narrower, or not aligned to {@code minSize}, is the guest's mistake: it reads all ones and writes nothing.
 *
 * <p>The part of an access that lies beyond the range goes to whatever is there. The exception is a range shorter than
 * {@code minSize}, which gets such an access whole: that is how a 32-bit register at port 0xcf8 leaves 0xcf9 to another.
 */
@ConsumerType
public interface IoHandler {
    long read(long offset, int size);

    void write(long offset, int size, long value);

    default int minSize() {
        return 1;
    }

    default int maxSize() {
        return 8;
    }
}
