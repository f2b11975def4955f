package org.backplane.virtio;

import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/**
 * A chain of descriptors as it was when the device took it, so that the driver cannot change it after the checks. It is
 * never reused: that is what makes a reference harmless which outlives a reset.
 */
final class Chain implements Request, State {
    static final int LONGS_PER_PIECE = 2;

    private static final long[] NO_PIECES = {};

    long id;
    int place;

    /** For each piece its address, and then its length below the number of its descriptor in the queue's table. */
    long[] pieces = NO_PIECES;

    /** These come first. */
    int readablePieces;

    int readableBytes;
    int writableBytes;

    /** Set whenever a queue hands this out. */
    private transient @Nullable SplitQueue queue;

    static void putPiece(long[] pieces, int piece, long address, int length, int descriptor) {
        pieces[LONGS_PER_PIECE * piece] = address;
        pieces[LONGS_PER_PIECE * piece + 1] = (long) descriptor << Integer.SIZE | length;
    }

    Request handedOutBy(SplitQueue owner) {
        queue = owner;
        return this;
    }

    int pieceCount() {
        return pieces.length / LONGS_PER_PIECE;
    }

    int descriptor(int piece) {
        return (int) (pieces[LONGS_PER_PIECE * piece + 1] >>> Integer.SIZE);
    }

    @Override
    public void validate() {
        State.requireRange("the number of pieces", pieceCount(), 1, MAX_PIECES);
        State.requireRange("readablePieces", readablePieces, 0, pieceCount());
        long readable = 0;
        long all = 0;
        for (int piece = 0; piece < pieceCount(); piece++) {
            State.requireRange("a descriptor", descriptor(piece), 0, Virtqueue.MAX_SIZE - 1);
            State.requireRange("a piece's length", length(piece), 0, Integer.MAX_VALUE);
            readable += piece < readablePieces ? length(piece) : 0;
            all += length(piece);
        }
        State.requireRange("readableBytes", readableBytes, readable, readable);
        State.requireRange("writableBytes", writableBytes, all - readable, all - readable);
    }

    @Override
    public long id() {
        return id;
    }

    @Override
    public boolean isPending() {
        return queue().holds(this);
    }

    @Override
    public int readableBytes() {
        return readableBytes;
    }

    @Override
    public int writableBytes() {
        return writableBytes;
    }

    @Override
    public boolean read(int offset, MemorySegment into) {
        boolean done = copy(false, offset, into, into.byteSize());
        if (!done) {
            into.fill((byte) 0);
        }
        return done;
    }

    @Override
    public boolean write(int offset, MemorySegment from) {
        return copy(true, offset, from, from.byteSize());
    }

    @Override
    public long read(int offset, int size) {
        MemorySegment number = queue().scratch;
        return copy(false, offset, number, size) ? number.get(ChainReader.LE64, 0) & Fields.mask(size) : 0;
    }

    @Override
    public void write(int offset, int size, long value) {
        MemorySegment number = queue().scratch;
        number.set(ChainReader.LE64, 0, value);
        copy(true, offset, number, size);
    }

    @Override
    public void forEachWritablePiece(PieceConsumer consumer) {
        for (int piece = readablePieces; piece < pieceCount() && isPending(); piece++) {
            consumer.accept(address(piece), length(piece));
        }
    }

    @Override
    public void complete(int writtenBytes) {
        if (admits(true, 0, writtenBytes)) {
            queue().complete(this, writtenBytes);
        }
    }

    private boolean copy(boolean toGuest, int offset, MemorySegment bytes, long count) {
        if (!admits(toGuest, offset, count)) {
            return false;
        }
        GuestMemory dma = queue().dma;
        long skip = offset;
        long done = 0;
        for (int piece = toGuest ? readablePieces : 0; done < count; piece++) {
            long length = Math.min(length(piece) - skip, count - done);
            if (length > 0) {
                MemorySegment part = length == bytes.byteSize() ? bytes : bytes.asSlice(done, length);
                long address = address(piece) + skip;
                if (!(toGuest ? dma.write(address, part) : dma.read(address, part))) {
                    queue().fail("the buffer at 0x%x is out of reach".formatted(address));
                    return false;
                }
                done += length;
            }
            skip = Math.max(0, skip - length(piece));
        }
        return true;
    }

    /** A negative offset is the driver's fault too: it comes of counting back from the end of too short a request. */
    private boolean admits(boolean toGuest, int offset, long count) {
        int size = toGuest ? writableBytes : readableBytes;
        if (isPending() && (offset < 0 || count < 0 || offset + count > size)) {
            queue().fail("a request has %d %s bytes, and the device needs %d at offset %d"
                    .formatted(size, toGuest ? "writable" : "readable", count, offset));
        }
        return isPending();
    }

    private long address(int piece) {
        return pieces[LONGS_PER_PIECE * piece];
    }

    private int length(int piece) {
        return (int) pieces[LONGS_PER_PIECE * piece + 1];
    }

    private SplitQueue queue() {
        return Objects.requireNonNull(queue);
    }
}
