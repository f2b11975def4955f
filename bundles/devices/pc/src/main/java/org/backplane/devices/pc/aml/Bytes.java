package org.backplane.devices.pc.aml;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;

/** A growing run of little-endian fields. */
public final class Bytes {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    public Bytes u8(int... values) {
        for (int value : values) {
            out.write(value);
        }
        return this;
    }

    public Bytes u16(int value) {
        return u8(value, value >> 8);
    }

    public Bytes u32(long value) {
        return u16((int) value).u16((int) (value >> 16));
    }

    public Bytes u64(long value) {
        return u32(value).u32(value >> 32);
    }

    public Bytes zeros(int count) {
        return add(new byte[count]);
    }

    /** Adds zeros up to a size. */
    public Bytes paddedTo(int size) {
        return zeros(size - size());
    }

    public Bytes ascii(String text) {
        return add(text.getBytes(StandardCharsets.US_ASCII));
    }

    public Bytes add(byte[] bytes) {
        out.writeBytes(bytes);
        return this;
    }

    public Bytes add(Bytes... parts) {
        for (Bytes part : parts) {
            add(part.toArray());
        }
        return this;
    }

    public int size() {
        return out.size();
    }

    public byte[] toArray() {
        return out.toByteArray();
    }

    /** A copy whose byte at {@code index}, zero until now, makes the sum of all bytes zero. */
    public Bytes withChecksumAt(int index) {
        byte[] bytes = toArray();
        int sum = 0;
        for (byte value : bytes) {
            sum += value;
        }
        bytes[index] = (byte) -sum;
        return new Bytes().add(bytes);
    }
}
