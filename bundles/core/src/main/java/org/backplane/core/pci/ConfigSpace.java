package org.backplane.core.pci;

import java.util.BitSet;

/** The bytes of a function's configuration space, and which of their bits the guest may write. */
final class ConfigSpace {
    static final int SIZE = 256;
    static final int VENDOR_ID = 0x00;
    static final int DEVICE_ID = 0x02;
    static final int COMMAND = 0x04;
    static final int STATUS = 0x06;
    static final int REVISION_ID = 0x08;
    static final int CLASS_CODE = 0x09;
    static final int CACHE_LINE_SIZE = 0x0c;
    static final int HEADER_TYPE = 0x0e;
    static final int BAR_0 = 0x10;
    static final int SUBSYSTEM_VENDOR_ID = 0x2c;
    static final int SUBSYSTEM_ID = 0x2e;
    static final int CAPABILITIES_POINTER = 0x34;
    static final int INTERRUPT_LINE = 0x3c;
    static final int INTERRUPT_PIN = 0x3d;
    static final int HEADER_END = 0x40;

    private static final int STATUS_CAPABILITIES_LIST = 0x10;

    private final byte[] bytes = new byte[SIZE];
    private final byte[] writable = new byte[SIZE];
    private final BitSet taken = new BitSet();
    private int lastPointer = CAPABILITIES_POINTER;

    long get(int offset, int size) {
        long value = 0;
        for (int i = 0; i < size; i++) {
            value |= Byte.toUnsignedLong(bytes[offset + i]) << (Byte.SIZE * i);
        }
        return value;
    }

    void set(int offset, int size, long value) {
        put(bytes, offset, size, value);
    }

    /** Lets the guest write the bits of a mask, which are zero after a reset. */
    void allow(int offset, int size, long mask) {
        put(writable, offset, size, mask);
    }

    /** The guest's write. */
    void write(int offset, int size, long value) {
        for (int i = 0; i < size; i++) {
            int at = offset + i;
            bytes[at] = (byte) ((bytes[at] & ~writable[at]) | ((value >>> (Byte.SIZE * i)) & writable[at]));
        }
    }

    void reserve(int offset, int size) {
        if (offset < HEADER_END || size < 1 || offset > SIZE - size || !isFree(offset, size)) {
            throw new IllegalArgumentException(
                    "%d bytes of configuration space at 0x%x are not free".formatted(size, offset));
        }
        taken.set(offset, offset + size);
    }

    /** Adds a capability of {@code size} bytes, with its id and pointer, and returns its offset. */
    int addCapability(int id, int size) {
        int offset = HEADER_END;
        while (offset < SIZE && !isFree(offset, size)) {
            offset += Integer.BYTES;
        }
        reserve(offset, size);
        set(offset, 1, id);
        set(lastPointer, 1, offset);
        set(STATUS, 1, STATUS_CAPABILITIES_LIST);
        lastPointer = offset + 1;
        return offset;
    }

    /** What the guest has written. */
    byte[] save() {
        byte[] written = new byte[SIZE];
        for (int i = 0; i < SIZE; i++) {
            written[i] = (byte) (bytes[i] & writable[i]);
        }
        return written;
    }

    void load(byte[] written) {
        for (int i = 0; i < SIZE; i++) {
            write(i, 1, written[i]);
        }
    }

    void reset() {
        load(new byte[SIZE]);
    }

    private boolean isFree(int offset, int size) {
        return taken.get(offset, offset + size).isEmpty();
    }

    private static void put(byte[] into, int offset, int size, long value) {
        for (int i = 0; i < size; i++) {
            into[offset + i] = (byte) (value >>> (Byte.SIZE * i));
        }
    }
}
