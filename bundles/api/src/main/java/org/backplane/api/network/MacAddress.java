package org.backplane.api.network;

import java.util.HexFormat;

/** An Ethernet address, whose first byte is the highest of 48 bits. */
public record MacAddress(long bits) {
    public static final int SIZE = 6;
    public static final MacAddress BROADCAST = new MacAddress(0xffff_ffff_ffffL);

    private static final long GROUP = 1L << 40;
    private static final HexFormat COLONS = HexFormat.ofDelimiter(":");

    public MacAddress {
        if (bits >>> (Byte.SIZE * SIZE) != 0) {
            throw new IllegalArgumentException("an Ethernet address has 48 bits");
        }
    }

    /**
     * Reads twelve hex digits, with colons, hyphens or nothing between the pairs.
     *
     * @throws IllegalArgumentException for anything else
     */
    public static MacAddress parse(String text) {
        if (!text.matches("\\p{XDigit}{2}([:-]?\\p{XDigit}{2}){5}")) {
            throw new IllegalArgumentException("'" + text + "' is no Ethernet address");
        }
        return new MacAddress(HexFormat.fromHexDigitsToLong(text.replaceAll("[:-]", "")));
    }

    public static MacAddress read(byte[] bytes, int offset) {
        long bits = 0;
        for (int index = 0; index < SIZE; index++) {
            bits = bits << Byte.SIZE | Byte.toUnsignedLong(bytes[offset + index]);
        }
        return new MacAddress(bits);
    }

    public void write(byte[] bytes, int offset) {
        for (int index = 0; index < SIZE; index++) {
            bytes[offset + index] = (byte) (bits >>> (Byte.SIZE * (SIZE - 1 - index)));
        }
    }

    public byte[] toBytes() {
        byte[] bytes = new byte[SIZE];
        write(bytes, 0);
        return bytes;
    }

    /** Whether it is a multicast or the broadcast address. */
    public boolean isGroup() {
        return (bits & GROUP) != 0;
    }

    @Override
    public String toString() {
        return COLONS.formatHex(toBytes());
    }
}
