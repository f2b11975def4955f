package org.backplane.image.format;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;
import java.util.SequencedMap;

/**
 * One open image, apart from its parent. One thread uses it at a time. Offsets and lengths are whole sectors within its
 * size. Damage that is found only now is an {@link IOException} that names the file.
 *
 * <p>Its files are a valid image between any two writes to them, and after a loss of power they hold every flushed write;
 * at worst some room is wasted. After an exception from the host, such as a full disk, the same call can be made again.
 */
public interface Layer {
    /** The size that a guest sees. */
    long size();

    /** Facts for {@code disk info}, in order: {@code variant} first, then the likes of {@code block size}. */
    SequencedMap<String, String> facts();

    default Optional<ParentLink> parent() {
        return Optional.empty();
    }

    /** What children know it by. */
    default Optional<String> id() {
        return Optional.empty();
    }

    /** Changes with the first write after it was opened, so that its children notice. */
    default Optional<String> revision() {
        return Optional.empty();
    }

    /** Why it cannot be written even if its files can, as with a stream-optimised VMDK. */
    default Optional<String> whyReadOnly() {
        return Optional.empty();
    }

    /** The run that starts at {@code offset}: at least one sector, at most {@code limit} bytes, and maybe not the longest. */
    Run runAt(long offset, long limit) throws IOException;

    /** Like {@link #runAt}, but it may ask the host for holes within data. That pays for copying, not for a guest's read. */
    default Run sparseRunAt(long offset, long limit) throws IOException {
        return runAt(offset, limit);
    }

    /** Reads a range that lies within one run of {@link Run.Kind#DATA}. */
    void read(long offset, MemorySegment into) throws IOException;

    /** Writes any range. The rest of a block that is new to the layer is filled from {@code below} where need be. */
    void write(long offset, MemorySegment from, Below below) throws IOException;

    /** May turn any part of a range into zeros, and never lets the parent show through. */
    void discard(long offset, long length) throws IOException;

    void flush() throws IOException;

    /** The last call to a layer that was opened for writing. It flushes, and marks the image as closed cleanly. */
    void finish() throws IOException;
}
