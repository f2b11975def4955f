package org.backplane.devices.vga;

import org.backplane.api.state.State;

/** The table of 256 colours. It starts with EGA's 64, which mode 3 chooses from. */
final class Dac implements State {
    private static final int COLORS = 256;

    private final byte[] components = new byte[3 * COLORS];
    private int readPosition;
    private int writePosition;
    private boolean isReading;
    byte mask = -1;

    Dac() {
        for (int position = 0; position < 3 * 64; position++) {
            int bits = (position / 3) >> (2 - position % 3);
            components[position] = (byte) ((bits & 1) * 42 + (bits >> 3 & 1) * 21);
        }
    }

    void startReading(int color) {
        readPosition = 3 * color;
        isReading = true;
    }

    void startWriting(int color) {
        writePosition = 3 * color;
        isReading = false;
    }

    int status() {
        return isReading ? 3 : 0;
    }

    int writeIndex() {
        return writePosition / 3;
    }

    int read() {
        int value = Byte.toUnsignedInt(components[readPosition]);
        readPosition = (readPosition + 1) % components.length;
        return value;
    }

    void write(int value) {
        components[writePosition] = (byte) value;
        writePosition = (writePosition + 1) % components.length;
    }

    /** @param wide whether a component has 8 bits, and not 6 */
    Palette palette(boolean wide) {
        int[] colors = new int[COLORS];
        for (int index = 0; index < COLORS; index++) {
            int color = 0xff;
            for (int part = 0; part < 3; part++) {
                int value = components[3 * (index & mask) + part] & (wide ? 0xff : 0x3f);
                color = color << 8 | (wide ? value : value << 2 | value >> 4);
            }
            colors[index] = color;
        }
        return new Palette(colors);
    }

    @Override
    public void validate() {
        State.requireRange("readPosition", readPosition, 0, components.length - 1);
        State.requireRange("writePosition", writePosition, 0, components.length - 1);
    }
}
