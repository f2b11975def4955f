package org.backplane.rfb;

import org.backplane.api.display.Area;

/** Writes rectangles of pixels in one encoding. It lives as long as its session, since its zlib streams do. */
interface Encoder extends AutoCloseable {
    /** The area has no more than {@link Block#MAX_PIXELS}, and is no wider than {@link TightEncoder#MAX_WIDTH}. */
    void encode(Shadow from, Area area, PixelFormat format, Bytes out);

    @Override
    default void close() {}

    static Encoder of(Encoding encoding) {
        return switch (encoding) {
            case TIGHT -> new TightEncoder();
            case ZRLE -> new ZrleEncoder();
            default -> raw(new Block());
        };
    }

    private static Encoder raw(Block block) {
        return (from, area, format, out) -> {
            from.copy(area, block);
            block.writePixels(format.whole(), out);
        };
    }
}
