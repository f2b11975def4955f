package org.backplane.devices.vga;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.Screen;
import org.backplane.bench.Bench;

/** The card on a bench, with a viewer, and the steps that a guest's drivers take. */
final class Rig implements AutoCloseable {
    static final int BLACK = 0xff00_0000;
    static final int BLUE = 0xff00_00aa;
    static final int GREEN = 0xff00_aa00;
    static final int CYAN = 0xff00_aaaa;
    static final int RED = 0xffaa_0000;
    static final int GREY = 0xffaa_aaaa;
    static final int WHITE = 0xffff_ffff;

    private static final int COMMAND = 0xff_0000;

    final Bench bench;
    final org.backplane.bench.Card card;
    final Picture picture = new Picture();

    Rig(String... settings) {
        bench = Bench.of(new VgaType(), settings);
        card = bench.card("vga0").enable();
    }

    Screen screen() {
        return bench.machine().offers().of(Screen.class).getFirst();
    }

    List<Area> refresh() {
        return screen().refresh(picture);
    }

    /** So many pixels of a row, as they are now. */
    int[] row(int x, int y, int count) {
        refresh();
        return IntStream.range(x, x + count).map(each -> picture.pixel(each, y)).toArray();
    }

    int pixel(int x, int y) {
        return row(x, y, 1)[0];
    }

    void sequencer(int index, int value) {
        bench.writePort(0x3c4, 2, value << 8 | index);
    }

    void graphics(int index, int value) {
        bench.writePort(0x3ce, 2, value << 8 | index);
    }

    void crtc(int index, int value) {
        bench.writePort(0x3d4, 2, value << 8 | index);
    }

    void attribute(int index, int value) {
        bench.readPort(0x3da, 1);
        IntStream.of(index, value, 0x20).forEach(each -> bench.writePort(0x3c0, 1, each));
    }

    void dac(int index, int... components) {
        bench.writePort(0x3c8, 1, index);
        IntStream.of(components).forEach(each -> bench.writePort(0x3c9, 1, each));
    }

    void poke(int address, int value) {
        bench.writeMmio(address, 1, value);
    }

    int peek(int address) {
        return (int) bench.readMmio(address, 1);
    }

    void dispi(int index, int value) {
        bench.writePort(0x1ce, 2, index);
        bench.writePort(0x1cf, 2, value);
    }

    int dispi(int index) {
        bench.writePort(0x1ce, 2, index);
        return bench.readPort(0x1cf, 2);
    }

    void setVbeMode(int width, int height, int depth, int flags) {
        dispi(4, 0);
        dispi(1, width);
        dispi(2, height);
        dispi(3, depth);
        dispi(4, flags | 1);
    }

    void store(long offset, int value) {
        card.write(0, offset, 4, Integer.toUnsignedLong(value));
    }

    int load(long offset) {
        return (int) card.read(0, offset, 4);
    }

    int[] vbva(int command, int... words) {
        return submit(2, command, words);
    }

    /** Returns the words as the card has left them. */
    int[] submit(int channel, int command, int... words) {
        ByteBuffer summed = ByteBuffer.allocate(24).order(ByteOrder.LITTLE_ENDIAN);
        summed.putInt(COMMAND).putInt(4 * words.length).putInt(command << 16 | channel << 8);
        int hash = 0;
        for (byte each : summed.array()) {
            hash = (hash + (each & 0xff)) * 1025;
            hash ^= hash >>> 6;
        }
        hash *= 9;
        card.write(0, COMMAND, 8, summed.getLong(4));
        for (int index = 0; index < words.length; index++) {
            store(COMMAND + 16 + 4L * index, words[index]);
        }
        store(COMMAND + 16 + 4L * words.length, 0);
        store(COMMAND + 20 + 4L * words.length, (hash ^ hash >>> 11) * 32_769);
        bench.writePort(0x3d0, 4, COMMAND);
        return IntStream.range(0, words.length)
                .map(index -> load(COMMAND + 16 + 4L * index))
                .toArray();
    }

    @Override
    public void close() {
        bench.close();
    }
}
