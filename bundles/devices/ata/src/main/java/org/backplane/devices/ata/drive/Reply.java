package org.backplane.devices.ata.drive;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;

/** The data of a packet command, built from front to back. Numbers are big-endian. */
final class Reply {
    private final ByteArrayOutputStream data = new ByteArrayOutputStream();

    Reply bytes(int... values) {
        for (int value : values) {
            data.write(value);
        }
        return this;
    }

    Reply int16(int value) {
        return bytes(value >>> 8, value);
    }

    Reply int32(long value) {
        return int16((int) (value >>> 16)).int16((int) value);
    }

    Reply zeros(int count) {
        return bytes(new int[count]);
    }

    /** Pads with spaces. */
    Reply text(String text, int length) {
        data.writeBytes((text + " ".repeat(length - text.length())).getBytes(StandardCharsets.US_ASCII));
        return this;
    }

    Reply add(Reply more) {
        data.writeBytes(more.toArray());
        return this;
    }

    int size() {
        return data.size();
    }

    /** This, after two bytes that say how long it is. */
    Reply counted() {
        return new Reply().int16(size()).add(this);
    }

    byte[] toArray() {
        return data.toByteArray();
    }
}
