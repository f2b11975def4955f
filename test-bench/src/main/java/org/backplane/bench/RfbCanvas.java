package org.backplane.bench;

import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.backplane.api.display.Area;

/** The screen of a {@link VncViewer}, and the decoders that draw on it. Of Tight it lacks JPEG and the gradient filter. */
final class RfbCanvas {
    private static final int ZRLE_STREAM = 4;
    private static final int ZRLE_TILE = 64;

    private final DataInputStream in;
    private final List<Inflater> streams =
            Stream.generate(Inflater::new).limit(ZRLE_STREAM + 1).toList();
    private Area bounds = new Area(0, 0, 0, 0);
    private int[] pixels = new int[0];

    RfbCanvas(DataInputStream in) {
        this.in = in;
    }

    Area bounds() {
        return bounds;
    }

    int[] pixels() {
        return pixels;
    }

    void resize(int width, int height) {
        if (width != bounds.width() || height != bounds.height()) {
            bounds = new Area(0, 0, width, height);
            pixels = new int[width * height];
        }
    }

    void raw(Area area) throws IOException {
        ByteBuffer data = read(4 * size(area)).order(ByteOrder.LITTLE_ENDIAN);
        draw(area, (_, _) -> data.getInt() & 0xff_ffff);
    }

    void copy(Area area) throws IOException {
        int left = in.readUnsignedShort();
        int top = in.readUnsignedShort();
        int[] before = pixels.clone();
        draw(area, (x, y) -> before[(top + y) * bounds.width() + left + x]);
    }

    void tight(Area area) throws IOException {
        int control = in.readUnsignedByte();
        IntStream.range(0, 4)
                .filter(i -> (control & (1 << i)) != 0)
                .forEach(i -> streams.get(i).reset());
        int stream = (control >> 4) & 3;
        if (control >= 0x80) {
            int colour = colour(read(3));
            draw(area, (_, _) -> colour);
        } else if ((control & 0x40) != 0 && in.readUnsignedByte() == 1) {
            int count = in.readUnsignedByte() + 1;
            int[] palette = palette(read(3 * count), count);
            int bits = count == 2 ? 1 : 8;
            drawPacked(area, palette, bits, tightData(stream, Math.ceilDiv(area.width() * bits, 8) * area.height()));
        } else {
            ByteBuffer data = tightData(stream, 3 * size(area));
            draw(area, (_, _) -> colour(data));
        }
    }

    void zrle(Area area) throws IOException {
        ByteBuffer data =
                inflate(ZRLE_STREAM, in.readInt(), 5 * size(area) + 1024).order(ByteOrder.LITTLE_ENDIAN);
        for (int y = area.y(); y < area.bottom(); y += ZRLE_TILE) {
            for (int x = area.x(); x < area.right(); x += ZRLE_TILE) {
                zrleTile(new Area(x, y, ZRLE_TILE, ZRLE_TILE).intersection(area), data);
            }
        }
    }

    private void zrleTile(Area tile, ByteBuffer data) {
        byte kind = data.get();
        int[] palette = palette(data, kind & 0x7f);
        if (kind < 0) {
            int[] run = new int[size(tile)];
            int place = 0;
            while (place < run.length) {
                int index = palette.length == 0 ? -1 : data.get();
                int colour = palette.length == 0 ? colour(data) : palette[index & 0x7f];
                int end = place + (index < 0 ? runLength(data) : 1);
                Arrays.fill(run, place, end, colour);
                place = end;
            }
            draw(tile, (x, y) -> run[y * tile.width() + x]);
        } else if (kind <= 1) {
            draw(tile, (_, _) -> kind == 0 ? colour(data) : palette[0]);
        } else {
            drawPacked(tile, palette, kind == 2 ? 1 : kind <= 4 ? 2 : 4, data);
        }
    }

    private static int runLength(ByteBuffer data) {
        int length = 1;
        int more;
        do {
            more = data.get() & 0xff;
            length += more;
        } while (more == 255);
        return length;
    }

    private void drawPacked(Area area, int[] palette, int bits, ByteBuffer data) {
        int stride = Math.ceilDiv(area.width() * bits, 8);
        byte[] packed = new byte[stride * area.height()];
        data.get(packed);
        draw(
                area,
                (x, y) ->
                        palette[(packed[y * stride + x * bits / 8] >> (8 - bits - x * bits % 8)) & ((1 << bits) - 1)]);
    }

    private ByteBuffer tightData(int stream, int size) throws IOException {
        if (size < 12) {
            return read(size);
        }
        int length = 0;
        int part = 0x80;
        for (int shift = 0; shift <= 14 && part >= 0x80; shift += 7) {
            part = in.readUnsignedByte();
            length |= (shift == 14 ? part : part & 0x7f) << shift;
        }
        return inflate(stream, length, size);
    }

    private ByteBuffer inflate(int stream, int length, int most) throws IOException {
        // With room to spare, zlib also takes the mark that ends the piece.
        ByteBuffer plain = ByteBuffer.allocate(most + 1);
        streams.get(stream).setInput(read(length));
        try {
            streams.get(stream).inflate(plain);
        } catch (DataFormatException e) {
            throw new IOException(e);
        }
        return plain.flip();
    }

    private ByteBuffer read(int length) throws IOException {
        byte[] bytes = new byte[length];
        in.readFully(bytes);
        return ByteBuffer.wrap(bytes);
    }

    private void draw(Area area, IntBinaryOperator colourAt) {
        for (int y = 0; y < area.height(); y++) {
            for (int x = 0; x < area.width(); x++) {
                pixels[(area.y() + y) * bounds.width() + area.x() + x] = colourAt.applyAsInt(x, y);
            }
        }
    }

    private static int[] palette(ByteBuffer data, int count) {
        return IntStream.range(0, count).map(_ -> colour(data)).toArray();
    }

    private static int colour(ByteBuffer data) {
        return data.order() == ByteOrder.BIG_ENDIAN
                ? (data.getChar() << 8) | (data.get() & 0xff)
                : data.getChar() | ((data.get() & 0xff) << 16);
    }

    private static int size(Area area) {
        return area.width() * area.height();
    }
}
