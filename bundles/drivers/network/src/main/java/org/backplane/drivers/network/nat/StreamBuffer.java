package org.backplane.drivers.network.nat;

import java.nio.ByteBuffer;

/**
 * A sliding part of a stream, by positions in the stream. It starts small, and grows with the traffic for as long as the
 * budget that all connections share allows. It never shrinks, since its room has been promised to a sender.
 */
final class StreamBuffer {
    private static final int SMALLEST = 8 << 10;
    private static final int LARGEST = 512 << 10;

    /** What the buffers of one NAT may still grow by. */
    static final class Budget {
        private long bytes = 32 << 20;
    }

    private final Budget budget;
    private byte[] ring = new byte[0];
    private int capacity = SMALLEST;
    private long start;

    StreamBuffer(Budget budget, long start) {
        this.budget = budget;
        this.start = start;
    }

    /** The position of the oldest byte that it holds. */
    long start() {
        return start;
    }

    /** The first position for which it has no room. */
    long limit() {
        return start + capacity;
    }

    /** The bytes from one position up to another, or up to where the ring wraps. */
    ByteBuffer window(long from, long to) {
        if (ring.length == 0) {
            ring = new byte[capacity];
        }
        int offset = (int) (from % capacity);
        return ByteBuffer.wrap(ring, offset, (int) Math.min(to - from, capacity - offset));
    }

    void put(long position, ByteBuffer data) {
        for (long at = position; data.hasRemaining(); ) {
            ByteBuffer room = window(at, at + data.remaining());
            int count = room.remaining();
            room.put(data.slice(data.position(), count));
            data.position(data.position() + count);
            at += count;
        }
    }

    void get(long position, byte[] into, int offset, int length) {
        for (int done = 0; done < length; ) {
            ByteBuffer part = window(position + done, position + length);
            int count = part.remaining();
            part.get(into, offset + done, count);
            done += count;
        }
    }

    void dropUpTo(long position) {
        start = position;
        if (start >= 2L * capacity && capacity < LARGEST && budget.bytes >= capacity) {
            byte[] held = new byte[capacity];
            get(start, held, 0, capacity);
            budget.bytes -= capacity;
            capacity *= 2;
            ring = new byte[capacity];
            put(start, ByteBuffer.wrap(held));
        }
    }

    void release() {
        budget.bytes += capacity - SMALLEST;
        capacity = SMALLEST;
        ring = new byte[0];
    }
}
