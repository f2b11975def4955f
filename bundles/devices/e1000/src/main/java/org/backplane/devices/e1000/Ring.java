package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** A ring of descriptors in guest memory. Those from the head up to the tail are the card's. */
final class Ring implements State {
    static final int DESCRIPTOR_SIZE = 16;

    private static final long LOW_HALF = 0xffff_ffffL;
    private static final int LENGTH_BITS = 0xf_ff80;
    private static final int INDEX_BITS = 0xffff;

    private long base;
    private int length;
    private int head;
    private int tail;

    @Override
    public void validate() {
        State.requireRange("length", length, 0, LENGTH_BITS);
        State.requireRange("head", head, 0, INDEX_BITS);
        State.requireRange("tail", tail, 0, INDEX_BITS);
    }

    void declare(Registers registers, int offset, String prefix, Runnable tailMoved) {
        registers
                .readWrite(
                        offset,
                        prefix + "BAL",
                        () -> base,
                        value -> base = (base & ~LOW_HALF) | (value & -DESCRIPTOR_SIZE))
                .readWrite(
                        offset + 0x04,
                        prefix + "BAH",
                        () -> base >>> 32,
                        value -> base = value << 32 | (base & LOW_HALF))
                .readWrite(offset + 0x08, prefix + "LEN", () -> length, value -> length = (int) value & LENGTH_BITS)
                .readWrite(offset + 0x10, prefix + "H", () -> head, value -> head = (int) value & INDEX_BITS)
                .readWrite(offset + 0x18, prefix + "T", () -> tail, value -> {
                    tail = (int) value & INDEX_BITS;
                    tailMoved.run();
                });
    }

    void reset() {
        base = 0;
        length = 0;
        head = 0;
        tail = 0;
    }

    int size() {
        return length / DESCRIPTOR_SIZE;
    }

    /** Whether the head or the tail lies outside, so that they might never meet. */
    boolean isAstray() {
        return head != tail && Math.max(head, tail) >= size();
    }

    int available() {
        return head == tail || isAstray() ? 0 : Math.floorMod(tail - head, size());
    }

    long headAddress() {
        return base + (long) head * DESCRIPTOR_SIZE;
    }

    /** Null if the card has none, or cannot reach it. */
    @Nullable
    Descriptor peek(GuestMemory memory) {
        byte[] bytes = new byte[DESCRIPTOR_SIZE];
        if (available() == 0 || !memory.read(headAddress(), bytes, 0, bytes.length)) {
            return null;
        }
        ByteBuffer halves = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        return new Descriptor(halves.getLong(), halves.getLong());
    }

    void advance() {
        head = (head + 1) % size();
    }
}
