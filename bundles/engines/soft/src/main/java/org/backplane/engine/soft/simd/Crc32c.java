package org.backplane.engine.soft.simd;

/** The CRC32 instruction. The JDK's CRC32C cannot start from a given remainder. */
public final class Crc32c {
    private static final int REFLECTED_POLYNOMIAL = 0x82f6_3b78;

    /** At {@code 256 * n + b}: the remainder of byte b followed by n zero bytes. */
    private static final int[] REMAINDERS = remainders();

    private Crc32c() {}

    /** Takes in the low 1 to 8 bytes of the data. */
    public static long update(long crc, long data, int bytes) {
        long remainder = crc & 0xffff_ffffL;
        long mixed = remainder ^ data;
        int result = bytes < 4 ? (int) (remainder >>> (8 * bytes)) : 0;
        for (int i = 0; i < bytes; i++) {
            result ^= REMAINDERS[256 * (bytes - 1 - i) + (int) (mixed >>> (8 * i) & 0xff)];
        }
        return result & 0xffff_ffffL;
    }

    private static int[] remainders() {
        int[] table = new int[8 * 256];
        for (int i = 0; i < table.length; i++) {
            int remainder = i < 256 ? i : table[i - 256];
            for (int bit = 0; bit < 8; bit++) {
                remainder = remainder >>> 1 ^ (-(remainder & 1) & REFLECTED_POLYNOMIAL);
            }
            table[i] = remainder;
        }
        return table;
    }
}
