package org.backplane.network;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.backplane.api.network.Frame;

/** Does the work that a sender has left undone in a {@link Frame}. */
public final class Offloads {
    private static final int TYPE_IPV4 = 0x0800;
    private static final int TYPE_VLAN = 0x8100;
    private static final int TYPE_IPV6 = 0x86dd;
    private static final int VLAN_TAG_SIZE = 4;
    private static final int IPV4_HEADER_SIZE = 20;
    private static final int IPV6_HEADER_SIZE = 40;
    private static final int PROTOCOL_TCP = 6;
    private static final int TCP_HEADER_SIZE = 20;
    private static final int TCP_CHECKSUM = 16;
    private static final int FIN_AND_PSH = 0x09;
    private static final int CWR = 0x80;

    /** Each segment gets a copy of the headers, so this bounds what one frame can grow to. */
    private static final int MAX_HEADERS_SIZE = 512;

    /**
     * Where the parts of a frame that is still to be cut begin.
     *
     * @param payload which is the length of all headers
     */
    public record Layout(boolean isIpv6, int ip, int tcp, int payload) {}

    private Offloads() {}

    /** The frames that would be on a wire. There are none if one that is to be cut turns out to be no TCP segment. */
    public static List<Frame> finish(Frame frame) {
        if (frame.isFinished()) {
            return List.of(frame);
        }
        if (frame.segmentSize() == 0) {
            byte[] bytes = frame.bytes().clone();
            Checksums.store(bytes, frame.checksumStart(), bytes.length - frame.checksumStart(), frame.checksumField());
            return List.of(new Frame(bytes));
        }
        return layoutOf(frame).map(layout -> cut(frame, layout)).orElse(List.of());
    }

    /** The bytes of all that {@link #finish} would make. A frame that cannot be cut counts as it is. */
    public static int wireLength(Frame frame) {
        if (frame.segmentSize() == 0) {
            return frame.length();
        }
        int headers = layoutOf(frame).map(Layout::payload).orElse(0);
        int segments = Math.max(1, Math.ceilDiv(frame.length() - headers, frame.segmentSize()));
        return frame.length() + (segments - 1) * headers;
    }

    /** Empty unless an unfinished frame has whole IP and TCP headers. */
    public static Optional<Layout> layoutOf(Frame frame) {
        ByteBuffer bytes = ByteBuffer.wrap(frame.bytes());
        int tcp = frame.checksumStart();
        if (frame.checksumField() != tcp + TCP_CHECKSUM || tcp + TCP_HEADER_SIZE > frame.length()) {
            return Optional.empty();
        }
        int ip = Frame.HEADER_SIZE + (bytes.getChar(Frame.HEADER_SIZE - 2) == TYPE_VLAN ? VLAN_TAG_SIZE : 0);
        int payload = tcp + 4 * (Byte.toUnsignedInt(bytes.get(tcp + 12)) >> 4);
        int type = bytes.getChar(ip - 2);
        boolean isIpv4 = type == TYPE_IPV4 && tcp >= ip + IPV4_HEADER_SIZE && tcp == ip + 4 * (bytes.get(ip) & 0xf);
        boolean isIpv6 = type == TYPE_IPV6 && tcp >= ip + IPV6_HEADER_SIZE;
        return (isIpv4 || isIpv6)
                        && payload >= tcp + TCP_HEADER_SIZE
                        && payload <= Math.min(frame.length(), MAX_HEADERS_SIZE)
                ? Optional.of(new Layout(isIpv6, ip, tcp, payload))
                : Optional.empty();
    }

    private static List<Frame> cut(Frame frame, Layout layout) {
        List<Frame> segments = new ArrayList<>();
        int start = layout.payload();
        do {
            int size = Math.min(frame.segmentSize(), frame.length() - start);
            ByteBuffer segment = ByteBuffer.allocate(layout.payload() + size)
                    .put(frame.bytes(), 0, layout.payload())
                    .put(frame.bytes(), start, size);
            mendIpHeader(segment, layout, segments.size());
            mendTcpHeader(segment, layout, start - layout.payload(), start + size == frame.length());
            segments.add(new Frame(bytesOf(segment)));
            start += size;
        } while (start < frame.length());
        return segments;
    }

    private static void mendIpHeader(ByteBuffer segment, Layout layout, int index) {
        int ip = layout.ip();
        if (layout.isIpv6()) {
            segment.putChar(ip + 4, (char) (segment.capacity() - ip - IPV6_HEADER_SIZE));
        } else {
            segment.putChar(ip + 2, (char) (segment.capacity() - ip));
            segment.putChar(ip + 4, (char) (segment.getChar(ip + 4) + index));
            segment.putChar(ip + 10, (char) 0);
            Checksums.store(bytesOf(segment), ip, layout.tcp() - ip, ip + 10);
        }
    }

    private static void mendTcpHeader(ByteBuffer segment, Layout layout, int position, boolean isLast) {
        int tcp = layout.tcp();
        int length = segment.capacity() - tcp;
        int cleared = (isLast ? 0 : FIN_AND_PSH) | (position == 0 ? 0 : CWR);
        int addresses = layout.isIpv6()
                ? Checksums.sum(bytesOf(segment), layout.ip() + 8, 32)
                : Checksums.sum(bytesOf(segment), layout.ip() + 12, 8);
        segment.putInt(tcp + 4, segment.getInt(tcp + 4) + position);
        segment.put(tcp + 13, (byte) (segment.get(tcp + 13) & ~cleared));
        segment.putChar(tcp + TCP_CHECKSUM, (char) Checksums.fold((long) addresses + PROTOCOL_TCP + length));
        Checksums.store(bytesOf(segment), tcp, length, tcp + TCP_CHECKSUM);
    }

    @SuppressWarnings("ByteBufferBackingArray") // They all come from allocate.
    private static byte[] bytesOf(ByteBuffer segment) {
        return segment.array();
    }
}
