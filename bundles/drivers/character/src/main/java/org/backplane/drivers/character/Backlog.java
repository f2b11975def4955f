package org.backplane.drivers.character;

import java.nio.ByteBuffer;
import org.backplane.api.state.State;

/** Bytes that one side has given and the other has not taken yet. They start at the start of the array. */
final class Backlog implements State {
    final byte[] bytes = new byte[16 * 1024];
    int size;

    @Override
    public void validate() {
        State.requireRange("size", size, 0, bytes.length);
    }

    /** Adds what there is room for, and returns how much. */
    int add(byte[] data, int offset, int length) {
        int count = Math.min(length, bytes.length - size);
        System.arraycopy(data, offset, bytes, size, count);
        size += count;
        return count;
    }

    void drop(int count) {
        size -= count;
        System.arraycopy(bytes, count, bytes, 0, size);
    }

    boolean isFull() {
        return size == bytes.length;
    }

    ByteBuffer content() {
        return ByteBuffer.wrap(bytes, 0, size);
    }

    ByteBuffer room() {
        return ByteBuffer.wrap(bytes, size, bytes.length - size);
    }
}
