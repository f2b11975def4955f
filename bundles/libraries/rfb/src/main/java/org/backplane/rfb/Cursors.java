package org.backplane.rfb;

import java.util.Arrays;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;

/** The pseudo-rectangles that give a viewer the shape of its pointer. */
final class Cursors {
    /** For a guest that has no shape to give, so that the user still sees where the pointer is. */
    static final PointerShape DOT = dot();

    /** TigerVNC hangs up on a larger one. */
    private static final int MAX_SIDE = 256;

    private Cursors() {}

    static void writeWithAlpha(PointerShape shape, Bytes out) {
        Area area = areaOf(shape);
        Encoding.CURSOR_WITH_ALPHA.begin(area, out).u32(Encoding.RAW.number);
        for (int y = 0; y < area.height(); y++) {
            for (int x = 0; x < area.width(); x++) {
                int pixel = shape.pixel(x, y);
                out.u32((blend(pixel, 0) << 8) | (pixel >>> 24));
            }
        }
    }

    static void writeWithMask(PointerShape shape, PixelFormat format, Bytes out) {
        Area area = areaOf(shape);
        Encoding.CURSOR.begin(area, out);
        PixelWriter writer = format.whole();
        int stride = Math.ceilDiv(area.width(), 8);
        byte[] mask = new byte[stride * area.height()];
        for (int y = 0; y < area.height(); y++) {
            for (int x = 0; x < area.width(); x++) {
                writer.write(shape.pixel(x, y), out);
                mask[y * stride + x / 8] |= (byte) ((shape.pixel(x, y) >>> 31) << (7 - x % 8));
            }
        }
        out.add(mask);
    }

    /** The opaque colour of a pixel of a shape on a background. */
    static int blend(int pixel, int background) {
        int alpha = pixel >>> 24;
        int blended = Picture.OPAQUE;
        for (int shift = 0; shift < 24; shift += 8) {
            int level = ((pixel >> shift) & 0xff) * alpha + ((background >> shift) & 0xff) * (255 - alpha);
            blended |= ((level + 127) / 255) << shift;
        }
        return blended;
    }

    /** The protocol has the hot spot where other rectangles have their place. */
    private static Area areaOf(PointerShape shape) {
        int width = Math.min(shape.width(), MAX_SIDE);
        int height = Math.min(shape.height(), MAX_SIDE);
        return width == 0 || height == 0
                ? Areas.NONE
                : new Area(
                        Math.clamp(shape.hotX(), 0, width - 1), Math.clamp(shape.hotY(), 0, height - 1), width, height);
    }

    private static PointerShape dot() {
        int[] pixels = new int[5 * 5];
        Arrays.setAll(pixels, i -> i % 5 % 4 == 0 || i / 5 % 4 == 0 ? 0xffff_ffff : Picture.OPAQUE);
        return new PointerShape(5, 5, 2, 2, pixels);
    }
}
