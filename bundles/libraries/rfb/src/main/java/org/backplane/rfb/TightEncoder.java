package org.backplane.rfb;

import java.util.zip.Deflater;
import org.backplane.api.display.Area;

/** The lossless part of Tight: fills, palettes and plain pixels. It is what TigerVNC and noVNC ask for first. */
final class TightEncoder implements Encoder {
    static final int MAX_WIDTH = 2048;

    private static final int FILL = 0x80;
    private static final int EXPLICIT_FILTER = 0x40;
    private static final int PALETTE_FILTER = 1;
    private static final int MIN_TO_COMPRESS = 12;

    private final Deflater stream = new Deflater(Deflater.BEST_SPEED);
    private final Block block = new Block();
    private final Bytes plain = new Bytes();
    private final Bytes deflated = new Bytes();

    @Override
    public void encode(Shadow from, Area area, PixelFormat format, Bytes out) {
        PixelWriter writer = format.forTight();
        from.copy(area, block);
        int colours = block.findColours(writer.size() == 1 ? 2 : 256);
        if (colours == 1) {
            block.writePalette(writer, out.u8(FILL));
            return;
        }
        if (colours == 0) {
            out.u8(0);
            block.writePixels(writer, plain.clear());
        } else {
            block.writePalette(
                    writer, out.u8(EXPLICIT_FILTER).u8(PALETTE_FILTER).u8(colours - 1));
            block.writeIndices(colours == 2 ? 1 : 8, plain.clear());
        }
        if (plain.size() < MIN_TO_COMPRESS) {
            out.add(plain);
        } else {
            writeLength(deflated.clear().deflate(stream, plain).size(), out);
            out.add(deflated);
        }
    }

    @Override
    public void close() {
        stream.end();
    }

    /** Seven bits to a byte, lowest first. No block is long enough to need the eighth bit of the third. */
    private static void writeLength(int length, Bytes out) {
        int rest = length;
        for (; rest > 0x7f; rest >>= 7) {
            out.u8(rest | 0x80);
        }
        out.u8(rest);
    }
}
