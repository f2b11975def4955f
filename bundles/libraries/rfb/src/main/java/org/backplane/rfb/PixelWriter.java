package org.backplane.rfb;

import java.util.stream.IntStream;
import org.backplane.api.display.Picture;

/** Writes the colours of a {@link Picture} in a viewer's format. */
final class PixelWriter {
    static final PixelWriter RGB = new PixelWriter(
            IntStream.range(0, 3 * 256).map(i -> (i % 256) << (i / 256 * 8)).toArray(), 0, 3);

    private final int[] levels;
    private final int unusedBits;
    private final int size;

    /** @param levels the bits for each level of red, then of green and of blue, with the first byte to send lowest */
    PixelWriter(int[] levels, int unusedBits, int size) {
        this.levels = levels;
        this.unusedBits = unusedBits;
        this.size = size;
    }

    /** The bytes of one pixel. */
    int size() {
        return size;
    }

    void write(int colour, Bytes out) {
        int pixel =
                levels[(colour >> 16) & 0xff] | levels[256 + ((colour >> 8) & 0xff)] | levels[512 + (colour & 0xff)];
        out.lowFirst(pixel >>> unusedBits, size);
    }

    void write(int[] colours, int count, Bytes out) {
        for (int i = 0; i < count; i++) {
            write(colours[i], out);
        }
    }
}
