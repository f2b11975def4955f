package org.backplane.image;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.*;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.backplane.image.format.Run;

/** Hands out all that is not zeros in an image, in order. A thread of its own reads ahead, into a few buffers. */
final class DataReader implements AutoCloseable {
    /** Some bytes of the image. */
    record Piece(long offset, MemorySegment data) {}

    /** The pieces in one buffer, and how far the image has been read with them. */
    record Batch(List<Piece> pieces, long end) {}

    private static final int BUFFER = 1 << 20;
    private static final int BUFFERS = 4;

    /** The smallest hole that hosts make. */
    private static final int PAGE = 4096;

    private final Image image;
    private final Arena arena = Arena.ofShared();
    private final MemorySegment buffers = arena.allocate(BUFFERS * (long) BUFFER, PAGE);
    private final MemorySegment zeros = arena.allocate(PAGE);
    private final ExecutorService thread = Executors.newSingleThreadExecutor();
    private final Queue<Future<Batch>> ahead = new ArrayDeque<>();
    private long turn;

    // These two are the reading thread's.
    private long position;
    private long dataEnd;

    DataReader(Image image) {
        this.image = image;
    }

    /** The next batch, which is valid until the next call. The last one ends at the image's size. */
    Batch next() throws IOException {
        while (ahead.size() < BUFFERS) {
            MemorySegment buffer = buffers.asSlice(turn++ % BUFFERS * BUFFER, BUFFER);
            ahead.add(thread.submit(() -> read(buffer)));
        }
        try {
            return ahead.remove().get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted");
        } catch (ExecutionException e) {
            switch (e.getCause()) {
                case IOException failure -> throw failure;
                case RuntimeException failure -> throw failure;
                case null, default -> throw new IllegalStateException(e);
            }
        }
    }

    @Override
    public void close() {
        thread.close();
        arena.close();
    }

    private Batch read(MemorySegment buffer) throws IOException {
        while (position == dataEnd && position < image.size()) {
            Run run = image.runAt(position, image.size() - position);
            dataEnd += run.length();
            if (run.kind() == Run.Kind.ZEROS) {
                position = dataEnd;
            }
        }
        // Batches end on round offsets, so that they fill whole blocks of the image that they go to.
        long start = position;
        long limit = Math.min(image.size(), (start + BUFFER) & -BUFFER);
        while (dataEnd < limit) {
            Run run = image.runAt(dataEnd, limit - dataEnd);
            if (run.kind() == Run.Kind.ZEROS) {
                break;
            }
            dataEnd += run.length();
        }
        position = Math.min(dataEnd, limit);
        MemorySegment data = buffer.asSlice(0, position - start);
        image.read(start, data);
        return new Batch(withoutZeros(start, data), position);
    }

    private List<Piece> withoutZeros(long offset, MemorySegment data) {
        List<Piece> pieces = new ArrayList<>();
        long size = data.byteSize();
        long start = 0;
        for (long page = 0; page < size; page += PAGE) {
            long end = Math.min(page + PAGE, size);
            if (MemorySegment.mismatch(data, page, end, zeros, 0, end - page) < 0) {
                if (start < page) {
                    pieces.add(new Piece(offset + start, data.asSlice(start, page - start)));
                }
                start = end;
            }
        }
        if (start < size) {
            pieces.add(new Piece(offset + start, data.asSlice(start)));
        }
        return pieces;
    }
}
