package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.io.InputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.PrimitiveIterator;

/** An overlay's own blocks as they lie in a saved file: each its number, a flag, and its data unless that is all zeros. */
final class StoredOverlay extends InputStream {
    private static final int HEADER_SIZE = Long.BYTES + 1;

    private final SharedImage shared;
    private final String overlay;
    private final PrimitiveIterator.OfLong blocks;
    private final ByteBuffer record = ByteBuffer.allocate(HEADER_SIZE + Blocks.SIZE)
            .order(ByteOrder.LITTLE_ENDIAN)
            .limit(0);

    /** Reads some blocks of a frozen overlay, and releases that when it is closed. */
    StoredOverlay(SharedImage shared, String overlay, long[] blocks) {
        this.shared = shared;
        this.overlay = overlay;
        this.blocks = Arrays.stream(blocks).iterator();
    }

    /** Fills an overlay that has no blocks yet. Call with the image's lock. */
    static void load(InputStream stored, long count, SharedImage shared, String overlay) throws IOException {
        long limit = Blocks.countIn(shared.open().size());
        long previous = -1;
        for (long index = 0; index < count; index++) {
            ByteBuffer header = ByteBuffer.wrap(take(stored, HEADER_SIZE)).order(ByteOrder.LITTLE_ENDIAN);
            long block = header.getLong();
            int hasData = header.get();
            if (block <= previous || block >= limit || (hasData & ~1) != 0) {
                throw damaged();
            }
            byte[] data = hasData == 1 ? take(stored, Blocks.SIZE) : new byte[Blocks.SIZE];
            shared.overlays.write(overlay, block, 0, MemorySegment.ofArray(data), _ -> data);
            previous = block;
        }
        if (stored.read() >= 0) {
            throw damaged();
        }
    }

    @Override
    public int read() throws IOException {
        return fill() ? Byte.toUnsignedInt(record.get()) : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, record.remaining());
        record.get(into, offset, count);
        return count;
    }

    @Override
    public void close() {
        shared.release(overlay);
    }

    private boolean fill() throws IOException {
        if (!record.hasRemaining() && blocks.hasNext()) {
            long block = blocks.nextLong();
            byte[] data = shared.locked(() -> shared.readBlock(overlay, block));
            boolean zeros = Blocks.isZero(data);
            record.clear()
                    .putLong(block)
                    .put((byte) (zeros ? 0 : 1))
                    .put(data, 0, zeros ? 0 : data.length)
                    .flip();
        }
        return record.hasRemaining();
    }

    private static byte[] take(InputStream stored, int length) throws IOException {
        byte[] bytes = stored.readNBytes(length);
        if (bytes.length < length) {
            throw damaged();
        }
        return bytes;
    }

    private static IOException damaged() {
        return new IOException("the blocks that were saved with its disk are damaged");
    }
}
