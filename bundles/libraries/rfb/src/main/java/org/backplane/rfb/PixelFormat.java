package org.backplane.rfb;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** How a viewer wants its pixels. One with a colour map is given a map in which an index is itself a true colour. */
final class PixelFormat {
    /** The server's own. */
    static final PixelFormat NATIVE =
            new PixelFormat(32, 24, false, true, new Channel(255, 16), new Channel(255, 8), new Channel(255, 0));

    private static final int SET_COLOUR_MAP_ENTRIES = 1;

    private record Channel(int max, int shift) {
        long mask() {
            return (long) max << shift;
        }

        int encode(int level) {
            return ((level * max + 127) / 255) << shift;
        }

        int intensityOf(int index) {
            return max == 0 ? 0 : ((index >> shift) & max) * 0xffff / max;
        }
    }

    private final int bits;
    private final int depth;
    private final boolean bigEndian;
    private final boolean trueColour;
    private final List<Channel> channels;
    /** For each of red, green and blue, what its 256 levels add to a pixel as it is sent. */
    private final int[] levels = new int[3 * 256];

    private PixelFormat(
            int bits, int depth, boolean bigEndian, boolean trueColour, Channel red, Channel green, Channel blue) {
        this.bits = bits;
        this.depth = depth;
        this.bigEndian = bigEndian;
        this.trueColour = trueColour;
        this.channels = List.of(red, green, blue);
        Arrays.setAll(levels, i -> inOrder(channels.get(i / 256).encode(i % 256)));
    }

    static PixelFormat read(DataInputStream in) throws IOException {
        int bits = in.readUnsignedByte();
        int depth = in.readUnsignedByte();
        boolean bigEndian = in.readBoolean();
        boolean trueColour = in.readBoolean();
        int[] maxima = {in.readUnsignedShort(), in.readUnsignedShort(), in.readUnsignedShort()};
        Channel red = new Channel(maxima[0], in.readUnsignedByte());
        Channel green = new Channel(maxima[1], in.readUnsignedByte());
        Channel blue = new Channel(maxima[2], in.readUnsignedByte());
        in.skipNBytes(3);
        if (bits != 8 && bits != 16 && bits != 32) {
            throw new ProtocolException("a pixel has 8, 16 or 32 bits, not " + bits);
        }
        if (!trueColour) {
            return mapped(bits, depth, bigEndian);
        }
        if (Stream.of(red, green, blue).anyMatch(channel -> channel.shift >= bits || channel.mask() >> bits != 0)) {
            throw new ProtocolException("its colours do not fit into its pixels");
        }
        return new PixelFormat(bits, depth, bigEndian, true, red, green, blue);
    }

    private static PixelFormat mapped(int bits, int depth, boolean bigEndian) {
        int indexBits = Math.clamp(depth, 1, 8);
        int blue = indexBits / 3;
        int green = (indexBits + 2) / 3;
        int red = indexBits - green - blue;
        return new PixelFormat(
                bits,
                indexBits,
                bigEndian,
                false,
                new Channel((1 << red) - 1, green + blue),
                new Channel((1 << green) - 1, blue),
                new Channel((1 << blue) - 1, 0));
    }

    void describe(Bytes out) {
        out.u8(bits).u8(depth).u8(bigEndian ? 1 : 0).u8(trueColour ? 1 : 0);
        channels.forEach(channel -> out.u16(channel.max));
        channels.forEach(channel -> out.u8(channel.shift));
        out.u8(0).u16(0);
    }

    /** The message that must precede the first pixel of this format, if it needs one. */
    void writeColourMap(Bytes out) {
        if (!trueColour) {
            out.u8(SET_COLOUR_MAP_ENTRIES).u8(0).u16(0).u16(1 << depth);
            for (int index = 0; index < 1 << depth; index++) {
                for (Channel channel : channels) {
                    out.u16(channel.intensityOf(index));
                }
            }
        }
    }

    PixelWriter whole() {
        return new PixelWriter(levels, 0, bits / 8);
    }

    /** ZRLE's CPIXEL, which leaves out an unused first or last byte. */
    PixelWriter forZrle() {
        if (trueColour && bits == 32 && depth <= 24) {
            int used = inOrder((int) channels.stream().mapToLong(Channel::mask).reduce(0, (a, b) -> a | b));
            if (used >>> 24 == 0) {
                return new PixelWriter(levels, 0, 3);
            }
            if ((used & 0xff) == 0) {
                return new PixelWriter(levels, 8, 3);
            }
        }
        return whole();
    }

    /** Tight's TPIXEL, which is red, green and blue if they have a byte each. */
    PixelWriter forTight() {
        boolean hasBytes =
                trueColour && bits == 32 && depth == 24 && channels.stream().allMatch(c -> c.max == 255);
        return hasBytes ? PixelWriter.RGB : whole();
    }

    private int inOrder(int pixel) {
        return bigEndian ? Integer.reverseBytes(pixel) >>> (32 - bits) : pixel;
    }
}
