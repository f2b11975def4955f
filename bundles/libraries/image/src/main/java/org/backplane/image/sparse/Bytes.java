package org.backplane.image.sparse;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.image.format.HostFile;

/** Small pieces of a file, and the arithmetic of blocks. */
public final class Bytes {
    public static final int SECTOR = 512;

    private Bytes() {}

    public static ByteBuffer read(HostFile file, long position, int length, ByteOrder order) throws IOException {
        byte[] bytes = new byte[length];
        file.read(position, MemorySegment.ofArray(bytes));
        return ByteBuffer.wrap(bytes).order(order);
    }

    /** Writes all that a buffer can hold, whatever its position. */
    public static void write(HostFile file, long position, ByteBuffer bytes) throws IOException {
        file.write(position, MemorySegment.ofBuffer(bytes.duplicate().clear()));
    }

    public static long roundUp(long value, long unit) {
        return Math.ceilDiv(value, unit) * unit;
    }

    public static boolean areZeros(MemorySegment bytes) {
        long last = bytes.byteSize() - 1;
        return last < 0
                || (bytes.get(JAVA_BYTE, 0) == 0 && MemorySegment.mismatch(bytes, 0, last, bytes, 1, last + 1) < 0);
    }
}
