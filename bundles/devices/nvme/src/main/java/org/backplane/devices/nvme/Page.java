package org.backplane.devices.nvme;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A data structure for the guest, which is zeros but for the fields that are set. */
final class Page {
    /** That of every list and of all that Identify returns. */
    static final int SIZE = 4096;

    private final byte[] bytes;

    Page(int size) {
        bytes = new byte[size];
    }

    static Page listOf(IntStream namespaces) {
        Page page = new Page(SIZE);
        int[] ids = namespaces.toArray();
        for (int i = 0; i < ids.length; i++) {
            page.number(i * Integer.BYTES, Integer.BYTES, ids[i]);
        }
        return page;
    }

    Page number(int offset, int size, long value) {
        for (int i = 0; i < size; i++) {
            bytes[offset + i] = (byte) (value >> (Byte.SIZE * i));
        }
        return this;
    }

    /** Padded with spaces. */
    Page text(int offset, int size, String text) {
        return bytes(offset, (text + " ".repeat(size)).substring(0, size).getBytes(US_ASCII));
    }

    Page bytes(int offset, byte[] field) {
        System.arraycopy(field, 0, bytes, offset, field.length);
        return this;
    }

    int size() {
        return bytes.length;
    }

    /** A copy, which goes on with zeros. */
    MemorySegment slice(int offset, int length) {
        return MemorySegment.ofArray(Arrays.copyOfRange(bytes, offset, offset + length));
    }
}
