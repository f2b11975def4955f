package org.backplane.devices.pc;

/** Binary-coded decimal of up to four digits. */
public final class Bcd {
    private Bcd() {}

    public static int encode(int number) {
        return (number / 1000 % 10) << 12 | (number / 100 % 10) << 8 | (number / 10 % 10) << 4 | (number % 10);
    }

    public static int decode(int digits) {
        return (digits >> 12 & 0xf) * 1000 + (digits >> 8 & 0xf) * 100 + (digits >> 4 & 0xf) * 10 + (digits & 0xf);
    }
}
