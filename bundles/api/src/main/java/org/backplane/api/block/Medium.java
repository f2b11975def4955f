package org.backplane.api.block;

/**
 * A disk, a CD or a floppy.
 *
 * @param id tells it from another medium in the same drive, and stays the same when a driver's code is replaced
 * @param size in bytes, a multiple of {@link #SECTOR_SIZE}
 */
public record Medium(String id, long size, boolean readOnly) {
    /** The unit of all offsets and lengths in a chain. A drive's own blocks may be larger. */
    public static final int SECTOR_SIZE = 512;

    public Medium {
        if (size < 0 || size % SECTOR_SIZE != 0) {
            throw new IllegalArgumentException(size + " bytes are not whole sectors");
        }
    }

    public long sectors() {
        return size / SECTOR_SIZE;
    }

    /** Whether a range of bytes lies within it, whatever the two numbers are. */
    public boolean contains(long offset, long length) {
        return offset >= 0 && length >= 0 && length <= size - offset;
    }
}
