package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.zip.CRC32;

/** What a frame has on a real wire, and lacks in a chain. */
final class Wire {
    static final int CRC_SIZE = 4;

    private static final int MIN_LENGTH = 60;

    private Wire() {}

    /** With padding and the check sequence. */
    static int sizeOf(int length) {
        return Math.max(length, MIN_LENGTH) + CRC_SIZE;
    }

    static byte[] padded(byte[] frame) {
        return frame.length < MIN_LENGTH ? Arrays.copyOf(frame, MIN_LENGTH) : frame;
    }

    static byte[] withCrc(byte[] frame) {
        CRC32 crc = new CRC32();
        crc.update(frame);
        byte[] bytes = Arrays.copyOf(frame, frame.length + CRC_SIZE);
        ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).putInt(frame.length, (int) crc.getValue());
        return bytes;
    }
}
