package org.backplane.api.block;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/**
 * One operation on whole sectors. Its data is in any number of buffers of any sizes, which are the host's memory and
 * never the guest's, so any thread may use them until the request is answered. Requests are told apart by identity.
 */
public final class BlockRequest {
    /** What a request asks for. */
    public enum Operation {
        READ,
        WRITE,

        /** Makes every write that has been answered survive a loss of power. */
        FLUSH,

        /** Says that the data is no longer needed. Afterwards each sector reads as it did, or as zeros. */
        DISCARD
    }

    private final Operation operation;
    private final long offset;
    private final long length;
    private final List<MemorySegment> buffers;

    private BlockRequest(Operation operation, long offset, long length, List<MemorySegment> buffers) {
        if ((offset | length) < 0 || (offset | length) % Medium.SECTOR_SIZE != 0) {
            throw new IllegalArgumentException(length + " bytes at " + offset + " are not whole sectors");
        }
        this.operation = operation;
        this.offset = offset;
        this.length = length;
        this.buffers = List.copyOf(buffers);
    }

    public static BlockRequest read(long offset, List<MemorySegment> into) {
        return new BlockRequest(Operation.READ, offset, sizeOf(into), into);
    }

    public static BlockRequest write(long offset, List<MemorySegment> from) {
        return new BlockRequest(Operation.WRITE, offset, sizeOf(from), from);
    }

    public static BlockRequest flush() {
        return new BlockRequest(Operation.FLUSH, 0, 0, List.of());
    }

    public static BlockRequest discard(long offset, long length) {
        return new BlockRequest(Operation.DISCARD, offset, length, List.of());
    }

    public Operation operation() {
        return operation;
    }

    /** Where it starts on the medium, in bytes. */
    public long offset() {
        return offset;
    }

    public long length() {
        return length;
    }

    public List<MemorySegment> buffers() {
        return buffers;
    }

    /** The parts of the buffers that hold {@code count} bytes of the data, from {@code position} on. */
    public List<MemorySegment> slice(long position, long count) {
        Objects.checkFromIndexSize(position, count, length);
        List<MemorySegment> parts = new ArrayList<>();
        long start = 0;
        for (MemorySegment buffer : buffers) {
            long from = Math.max(position - start, 0);
            long to = Math.min(position + count - start, buffer.byteSize());
            if (from < to) {
                parts.add(buffer.asSlice(from, to - from));
            }
            start += buffer.byteSize();
        }
        return parts;
    }

    /** Fills {@code into} with the data from {@code position} on. */
    public void copyTo(long position, MemorySegment into) {
        long done = 0;
        for (MemorySegment part : slice(position, into.byteSize())) {
            MemorySegment.copy(part, 0, into, done, part.byteSize());
            done += part.byteSize();
        }
    }

    /** Sets the data from {@code position} on. */
    public void copyFrom(long position, MemorySegment from) {
        long done = 0;
        for (MemorySegment part : slice(position, from.byteSize())) {
            MemorySegment.copy(from, done, part, 0, part.byteSize());
            done += part.byteSize();
        }
    }

    @Override
    public String toString() {
        String name = operation.name().toLowerCase(Locale.ROOT);
        return operation == Operation.FLUSH ? name : name + " of " + length + " bytes at " + offset;
    }

    private static long sizeOf(List<MemorySegment> buffers) {
        long size = 0;
        for (MemorySegment buffer : buffers) {
            size += buffer.byteSize();
        }
        return size;
    }
}
