package org.backplane.drivers.networkfilters;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.network.Frame;
import org.backplane.network.Offloads;

/** Frames that tell their numbers. */
final class Frames {
    static final int HEADERS = 54;
    static final int SEGMENT = 1460;

    private static final int NUMBER_AT = 38;
    private static final byte[] TCP_OVER_IPV4 = HexFormat.of()
            .parseHex("0200000000010200000000020800" + "4500000000074000400600000a0000010a000002"
                    + "0400005000000000000000015010ffff00000000");

    private Frames() {}

    static Frame numbered(int number) {
        return numbered(number, 100);
    }

    static Frame numbered(int number, int length) {
        return new Frame(withNumber(number, length));
    }

    /** A TCP segment that is still to be cut. Its number is the sequence number, so that of each piece is its position. */
    static Frame uncut(int number, int payload) {
        return new Frame(withNumber(number, HEADERS + payload), HEADERS - 20, HEADERS - 4, SEGMENT);
    }

    static List<Integer> numbers(List<Frame> frames) {
        return frames.stream()
                .map(frame -> ByteBuffer.wrap(frame.bytes()).getInt(NUMBER_AT))
                .toList();
    }

    static List<Integer> upTo(int count) {
        return IntStream.range(0, count).boxed().toList();
    }

    static List<Frame> onTheWire(List<Frame> frames) {
        return frames.stream().flatMap(frame -> Offloads.finish(frame).stream()).toList();
    }

    private static byte[] withNumber(int number, int length) {
        byte[] bytes = Arrays.copyOf(TCP_OVER_IPV4, length);
        ByteBuffer.wrap(bytes).putInt(NUMBER_AT, number);
        return bytes;
    }
}
