package org.backplane.api.device;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * Answers the accesses to a range of ports or addresses. Sizes are in bytes; values are little-endian and
 * zero-extended. Most devices declare {@link Registers} rather than implement this.
 *
 * <p>The core enforces {@link #minSize} and {@link #maxSize}. It splits a wider access into ascending pieces. One that
 * is narrower, or not aligned to {@code minSize}, is the guest's mistake: it reads all ones and writes nothing.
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
