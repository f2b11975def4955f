package org.backplane.devices.vmmdev;

import java.util.Arrays;
import org.backplane.api.device.GuestMemory;

/** A request in the guest's RAM, all {@code size} bytes of it. Offsets count from the end of its header. */
record Request(GuestMemory memory, long address, int size) {
    static final int HEADER_SIZE = 24;

    int bodySize() {
        return size - HEADER_SIZE;
    }

    long get(int offset, int width) {
        return memory.read(address + HEADER_SIZE + offset, width);
    }

    int getInt(int offset) {
        return (int) get(offset, Integer.BYTES);
    }

    Request set(int offset, int width, long value) {
        memory.write(address + HEADER_SIZE + offset, width, value);
        return this;
    }

    /** The bytes before the first zero, of at most {@code limit}. */
    byte[] string(int offset, int limit) {
        byte[] bytes = new byte[Math.min(limit, bodySize() - offset)];
        memory.read(address + HEADER_SIZE + offset, bytes, 0, bytes.length);
        int length = 0;
        while (length < bytes.length && bytes[length] != 0) {
            length++;
        }
        return Arrays.copyOf(bytes, length);
    }
}
