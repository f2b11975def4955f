package org.backplane.rfb;

import java.util.zip.Deflater;
import org.backplane.api.display.Area;

/** ZRLE, of RFC 6143 section 7.7.6. Each tile gets the subencoding that promises to be shortest. */
final class ZrleEncoder implements Encoder {
    private static final int TILE = 64;
    private static final int RAW = 0;
    private static final int RUN_LENGTHS = 128;
    private static final int MAX_PACKED_COLOURS = 16;
    private static final int MAX_COLOURS = 127;

    private final Deflater stream = new Deflater(Deflater.BEST_SPEED);
    private final Block tile = new Block();
    private final Bytes plain = new Bytes();
    private final Bytes deflated = new Bytes();

    @Override
    public void encode(Shadow from, Area area, PixelFormat format, Bytes out) {
        PixelWriter writer = format.forZrle();
        plain.clear();
        for (int y = area.y(); y < area.bottom(); y += TILE) {
            for (int x = area.x(); x < area.right(); x += TILE) {
                from.copy(new Area(x, y, TILE, TILE).intersection(area), tile);
                encodeTile(writer);
            }
        }
        deflated.clear().deflate(stream, plain);
        out.u32(deflated.size()).add(deflated);
    }

    @Override
    public void close() {
        stream.end();
    }

    private void encodeTile(PixelWriter writer) {
        int colours = tile.findColours(MAX_COLOURS);
        if (colours == 1) {
            tile.writePalette(writer, plain.u8(colours));
            return;
        }
        int runs = tile.countRuns();
        int bits = colours <= 2 ? 1 : colours <= 4 ? 2 : 4;
        if (colours != 0 && colours <= MAX_PACKED_COLOURS && tile.size() * bits / 8 < 2 * runs) {
            tile.writePalette(writer, plain.u8(colours));
            tile.writeIndices(bits, plain);
        } else if (colours != 0) {
            tile.writePalette(writer, plain.u8(RUN_LENGTHS + colours));
            writeRunsOfIndices();
        } else if (runs * (writer.size() + 1) < tile.size() * writer.size()) {
            plain.u8(RUN_LENGTHS);
            writeRunsOfPixels(writer);
        } else {
            tile.writePixels(writer, plain.u8(RAW));
        }
    }

    private void writeRunsOfIndices() {
        int place = 0;
        while (place < tile.size()) {
            int length = tile.runAt(place);
            if (length == 1) {
                plain.u8(tile.index(place));
            } else {
                plain.u8(RUN_LENGTHS + tile.index(place));
                writeLength(length);
            }
            place += length;
        }
    }

    private void writeRunsOfPixels(PixelWriter writer) {
        int place = 0;
        while (place < tile.size()) {
            int length = tile.runAt(place);
            writer.write(tile.pixel(place), plain);
            writeLength(length);
            place += length;
        }
    }

    private void writeLength(int length) {
        int rest = length - 1;
        for (; rest >= 255; rest -= 255) {
            plain.u8(255);
        }
        plain.u8(rest);
    }
}
