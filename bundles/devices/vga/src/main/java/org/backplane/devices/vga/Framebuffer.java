package org.backplane.devices.vga;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import org.backplane.api.device.DeviceRam;
import org.backplane.api.display.Picture;

/**
 * Rows of pixels in VRAM, as VBE and VBVA have them.
 *
 * @param pitch the bytes from one row to the next
 * @param depth the bits of a pixel; 4 means VGA's planes
 */
record Framebuffer(long offset, long pitch, int width, int height, int depth, Palette palette) implements Scanout {
    /** Of a monitor's width and height. */
    static final int MAX_SIDE = 16_384;

    static boolean isDepth(int depth) {
        return depth == 4 || depth == 8 || depth == 15 || depth == 16 || depth == 24 || depth == 32;
    }

    /** How much room so many pixels take. */
    static int bytesOf(int pixels, int depth) {
        return depth == 4 ? Math.ceilDiv(pixels, 8) * Window.PLANES : pixels * Math.ceilDiv(depth, 8);
    }

    /** This one if it lies within VRAM, and else a black monitor. */
    Scanout within(DeviceRam vram) {
        int row = bytesOf(width, depth);
        boolean fits = isDepth(depth) && pitch >= row && vram.contains(offset, (height - 1) * pitch + row);
        return fits ? this : new Blank(width, height);
    }

    @Override
    public String format() {
        return depth + " bits";
    }

    @Override
    public boolean dependsOn(int y, BitSet pages) {
        long start = offset + y * pitch;
        long page = pages.nextSetBit((int) (start / DeviceRam.PAGE_SIZE));
        return page >= 0 && page * DeviceRam.PAGE_SIZE < start + bytesOf(width, depth);
    }

    @Override
    public Painter painter(DeviceRam vram) {
        ByteBuffer row = ByteBuffer.allocate(bytesOf(width, depth)).order(ByteOrder.LITTLE_ENDIAN);
        return (y, pixels) -> {
            vram.read(offset + y * pitch, row.array(), 0, row.capacity());
            if (depth == 32) {
                row.asIntBuffer().get(pixels);
                for (int x = 0; x < pixels.length; x++) {
                    pixels[x] |= Picture.OPAQUE;
                }
            } else {
                Arrays.setAll(pixels, x -> narrowPixel(row, x));
            }
        };
    }

    private int narrowPixel(ByteBuffer row, int x) {
        return switch (depth) {
            case 4 -> palette.color(VgaScanout.planarPixel(row.getInt(x / 8 * Window.PLANES), x % 8));
            case 8 -> palette.color(Byte.toUnsignedInt(row.get(x)));
            case 15 -> fromHighColor(row.getChar(2 * x), 5);
            case 16 -> fromHighColor(row.getChar(2 * x), 6);
            default -> Picture.OPAQUE | row.get(3 * x + 2) << 16 | row.getChar(3 * x);
        };
    }

    private static int fromHighColor(int pixel, int greenBits) {
        return Picture.OPAQUE
                | widen(pixel >> (5 + greenBits), 5) << 16
                | widen(pixel >> 5, greenBits) << 8
                | widen(pixel, 5);
    }

    /** The low bits of a value as eight, so that all ones stay all ones. */
    private static int widen(int value, int bits) {
        int high = value << (8 - bits) & 0xff;
        return high | high >> bits;
    }
}
