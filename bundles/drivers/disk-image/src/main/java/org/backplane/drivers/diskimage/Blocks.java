package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** The unit in which overlays keep a disk's data. The last block of a disk is filled up with zeros. */
final class Blocks {
    static final int SIZE = 64 << 10;

    /** Works on the part of a range that lies in one block. */
    @FunctionalInterface
    interface PartAction {
        void accept(long block, int start, MemorySegment part) throws IOException;
    }

    private static final byte[] ZEROS = new byte[SIZE];

    private Blocks() {}

    static long countIn(long bytes) {
        return Math.ceilDiv(bytes, SIZE);
    }

    static boolean isZero(byte[] block) {
        return Arrays.equals(block, ZEROS);
    }

    static void forEachPart(long offset, MemorySegment data, PartAction action) throws IOException {
        for (long done = 0; done < data.byteSize(); ) {
            int start = (int) ((offset + done) % SIZE);
            long length = Math.min(SIZE - start, data.byteSize() - done);
            action.accept((offset + done) / SIZE, start, data.asSlice(done, length));
            done += length;
        }
    }

    /** As much of a block's data as lies within a disk. */
    static MemorySegment within(long diskSize, long block, byte[] data) {
        return MemorySegment.ofArray(data).asSlice(0, Math.min(SIZE, diskSize - block * SIZE));
    }
}
