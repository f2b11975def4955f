package org.backplane.rfb;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.zip.Deflater;
import org.backplane.api.display.Area;

/** Bytes in the making, in the order of the network. Unlike the JDK's streams it takes no lock for each one. */
final class Bytes {
    private byte[] array = new byte[256];
    private int size;

    byte[] array() {
        return array;
    }

    int size() {
        return size;
    }

    Bytes clear() {
        size = 0;
        return this;
    }

    Bytes u8(int value) {
        makeRoom(1);
        array[size++] = (byte) value;
        return this;
    }

    Bytes u16(int value) {
        return u8(value >> 8).u8(value);
    }

    Bytes u32(int value) {
        return u16(value >> 16).u16(value);
    }

    /** The low {@code count} bytes of a value, lowest first. */
    void lowFirst(int value, int count) {
        makeRoom(count);
        for (int i = 0; i < count; i++) {
            array[size++] = (byte) (value >> (8 * i));
        }
    }

    Bytes area(Area area) {
        return u16(area.x()).u16(area.y()).u16(area.width()).u16(area.height());
    }

    Bytes add(byte[] bytes) {
        return add(bytes, bytes.length);
    }

    Bytes add(Bytes other) {
        return add(other.array, other.size);
    }

    /** A length of four bytes, and UTF-8. */
    Bytes text(String text) {
        byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
        return u32(bytes.length).add(bytes);
    }

    /** Adds the next piece of a zlib stream, from which the viewer can get all of {@code plain}. */
    Bytes deflate(Deflater stream, Bytes plain) {
        stream.setInput(plain.array, 0, plain.size);
        do {
            makeRoom(1024);
            size += stream.deflate(array, size, array.length - size, Deflater.SYNC_FLUSH);
        } while (size == array.length);
        return this;
    }

    /** Sends all that there is, and starts afresh. */
    void moveTo(OutputStream out) throws IOException {
        if (size > 0) {
            out.write(array, 0, size);
            out.flush();
            size = 0;
        }
    }

    private Bytes add(byte[] bytes, int length) {
        makeRoom(length);
        System.arraycopy(bytes, 0, array, size, length);
        size += length;
        return this;
    }

    private void makeRoom(int more) {
        if (array.length - size < more) {
            array = Arrays.copyOf(array, Math.max(2 * array.length, size + more));
        }
    }
}
