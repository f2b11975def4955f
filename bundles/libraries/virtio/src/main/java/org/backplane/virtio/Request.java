package org.backplane.virtio;

import java.lang.foreign.MemorySegment;
import org.osgi.annotation.versioning.ProviderType;

/**
 * What the driver has put in a queue: bytes for the device to read, and room for it to write. Each of the two is
 * reached by offset, however the driver has cut it up, and is copied straight from or to guest memory.
 *
 * <p>All of it lies in RAM, but the guest chooses the sizes, up to 2 GiB in all. An access beyond them means that the
 * driver's request is too short, and {@linkplain Virtio#fail fails} the device. A request that is no longer
 * {@linkplain #isPending pending} reads as zeros and ignores all else, so a late answer does no harm.
 */
@ProviderType
public interface Request {
    /** The most pieces that a request may have, whatever the size of its queue. */
    int MAX_PIECES = 1024;

    /** Hears of ranges of guest memory. */
    @FunctionalInterface
    interface PieceConsumer {
        void accept(long address, int length);
    }

    /** A number that no other request of the queue has had since the machine's reset. A device's state may hold it. */
    long id();

    /** False once the request is completed, or the device has been reset or has failed. */
    boolean isPending();

    int readableBytes();

    int writableBytes();

    /** Fills {@code into} from the readable bytes, and returns whether it could. */
    boolean read(int offset, MemorySegment into);

    /** Copies {@code from} to the writable bytes, and returns whether it could. */
    boolean write(int offset, MemorySegment from);

    /** Reads a little-endian number of 1 to 8 bytes, zero-extended. */
    long read(int offset, int size);

    /** Writes the low 1 to 8 bytes of a number. */
    void write(int offset, int size, long value);

    /** Tells where the writable bytes are, for a device to which the memory itself is the message. */
    void forEachWritablePiece(PieceConsumer consumer);

    /** Gives the request back, with the number of writable bytes that now hold the answer. */
    void complete(int writtenBytes);
}
