package org.backplane.network;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** The Internet checksum of RFC 1071. A sum is the ones' complement sum in 16 bits, and a checksum is its complement. */
public final class Checksums {
    private static final VarHandle WORDS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

    private Checksums() {}

    /** The sum of a range. An odd last byte is the high half of a word. */
    public static int sum(byte[] bytes, int offset, int length) {
        long sum = 0;
        int index = 0;
        for (; index <= length - Integer.BYTES; index += Integer.BYTES) {
            sum += Integer.toUnsignedLong((int) WORDS.get(bytes, offset + index));
        }
        for (; index < length; index++) {
            sum += Byte.toUnsignedLong(bytes[offset + index]) << (index % 2 == 0 ? Byte.SIZE : 0);
        }
        return fold(sum);
    }

    /** Makes a sum of what ordinary addition has made of words and sums. */
    public static int fold(long total) {
        long sum = total;
        while (sum > 0xffff) {
            sum = (sum & 0xffff) + (sum >>> Short.SIZE);
        }
        return (int) sum;
    }

    /** Stores the checksum of a range, which includes what the field holds now. Zero is written as all ones, for UDP. */
    public static void store(byte[] bytes, int offset, int length, int field) {
        int checksum = ~sum(bytes, offset, length) & 0xffff;
        ByteBuffer.wrap(bytes).putShort(field, (short) (checksum == 0 ? 0xffff : checksum));
    }
}
