package org.backplane.rfb;

import java.util.Arrays;
import org.backplane.api.display.Area;

/** The pixels of one rectangle, side by side, with what an encoder needs to know of them. */
final class Block {
    /** Small enough to stay in the processor's cache, and for a few colours to be all that there are. */
    static final int MAX_PIXELS = 1 << 16;

    private static final int MAX_COLOURS = 256;
    private static final int SLOT_BITS = 10;

    private final int[] pixels = new int[MAX_PIXELS];
    private final byte[] indices = new byte[MAX_PIXELS];
    private final int[] palette = new int[MAX_COLOURS];
    /** A hash table of one more than the index of each colour. */
    private final short[] slots = new short[1 << SLOT_BITS];

    private int width;
    private int size;
    private int colours;

    void load(int[] from, int stride, Area area) {
        width = area.width();
        size = width * area.height();
        for (int row = 0; row < area.height(); row++) {
            System.arraycopy(from, (area.y() + row) * stride + area.x(), pixels, row * width, width);
        }
    }

    int size() {
        return size;
    }

    /** Makes the palette, and returns its size, or 0 if it would be more than {@code limit}. */
    int findColours(int limit) {
        Arrays.fill(slots, (short) 0);
        colours = 0;
        int colour = ~pixels[0];
        int index = 0;
        for (int i = 0; i < size; i++) {
            if (pixels[i] != colour) {
                colour = pixels[i];
                index = indexOf(colour, limit);
                if (index < 0) {
                    return 0;
                }
            }
            indices[i] = (byte) index;
        }
        return colours;
    }

    int pixel(int place) {
        return pixels[place];
    }

    int index(int place) {
        return indices[place] & 0xff;
    }

    int countRuns() {
        int runs = 1;
        for (int i = 1; i < size; i++) {
            runs += pixels[i] == pixels[i - 1] ? 0 : 1;
        }
        return runs;
    }

    int runAt(int place) {
        int end = place + 1;
        while (end < size && pixels[end] == pixels[place]) {
            end++;
        }
        return end - place;
    }

    void writePixels(PixelWriter writer, Bytes out) {
        writer.write(pixels, size, out);
    }

    void writePalette(PixelWriter writer, Bytes out) {
        writer.write(palette, colours, out);
    }

    /** Packs indices of 1, 2, 4 or 8 bits, the leftmost highest. Each row starts a new byte. */
    void writeIndices(int bits, Bytes out) {
        int perByte = 8 / bits;
        for (int row = 0; row < size; row += width) {
            for (int x = 0; x < width; x += perByte) {
                int count = Math.min(perByte, width - x);
                int packed = 0;
                for (int i = 0; i < count; i++) {
                    packed = (packed << bits) | indices[row + x + i];
                }
                out.u8(packed << (8 - count * bits));
            }
        }
    }

    private int indexOf(int colour, int limit) {
        int slot = (colour * 0x9e37_79b1) >>> (32 - SLOT_BITS);
        while (slots[slot] != 0 && palette[slots[slot] - 1] != colour) {
            slot = (slot + 1) % slots.length;
        }
        if (slots[slot] == 0 && colours < limit) {
            palette[colours++] = colour;
            slots[slot] = (short) colours;
        }
        return slots[slot] - 1;
    }
}
