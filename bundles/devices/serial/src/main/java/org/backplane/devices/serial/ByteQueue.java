package org.backplane.devices.serial;

import java.util.Arrays;
import org.backplane.api.serial.ByteReceiver;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;

/** A queue that is nearly always short. It keeps its bytes at the start of its array, ready to be handed on. */
final class ByteQueue implements State {
    private byte[] bytes = new byte[16];
    private int size;

    @Override
    public void validate() {
        State.requireRange("size", size, 0, bytes.length);
    }

    int size() {
        return size;
    }

    boolean isEmpty() {
        return size == 0;
    }

    /** Adds a byte, unless the queue holds {@code capacity} already. */
    boolean add(int value, int capacity) {
        if (size >= capacity) {
            return false;
        }
        if (size == bytes.length) {
            bytes = Arrays.copyOf(bytes, capacity);
        }
        bytes[size++] = (byte) value;
        return true;
    }

    int remove() {
        int first = Byte.toUnsignedInt(bytes[0]);
        drop(1);
        return first;
    }

    /** Hands on as much as the receiver takes. With nothing at the far end, a line swallows all. */
    void drainTo(@Nullable ByteReceiver receiver) {
        if (size > 0) {
            drop(receiver == null ? size : receiver.receive(bytes, 0, size));
        }
    }

    void clear() {
        size = 0;
    }

    private void drop(int count) {
        // A receiver that fails or is replaced during the call makes the UART drain the queue from within it.
        int dropped = Math.min(count, size);
        size -= dropped;
        System.arraycopy(bytes, dropped, bytes, 0, size);
    }
}
