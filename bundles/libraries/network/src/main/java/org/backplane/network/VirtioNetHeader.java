package org.backplane.network;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import org.backplane.api.network.Frame;

/** The {@code virtio_net_hdr} of virtio 1.2, section 5.1.6, which says what is undone in a frame. Linux's TAP has it too. */
public final class VirtioNetHeader {
    public static final int SIZE = 12;

    private static final int VIRTIO_NET_HDR_F_NEEDS_CSUM = 1;
    private static final int VIRTIO_NET_HDR_GSO_NONE = 0;
    private static final int VIRTIO_NET_HDR_GSO_TCPV4 = 1;
    private static final int VIRTIO_NET_HDR_GSO_TCPV6 = 4;

    private static final int FLAGS = 0;
    private static final int GSO_TYPE = 1;
    private static final int HDR_LEN = 2;
    private static final int GSO_SIZE = 4;
    private static final int CSUM_START = 6;
    private static final int CSUM_OFFSET = 8;
    private static final int NUM_BUFFERS = 10;

    private VirtioNetHeader() {}

    /** The header for a frame that fills one buffer. */
    public static MemorySegment of(Frame frame) {
        ByteBuffer header =
                ByteBuffer.allocate(SIZE).order(ByteOrder.LITTLE_ENDIAN).putChar(NUM_BUFFERS, (char) 1);
        if (!frame.isFinished()) {
            header.put(FLAGS, (byte) VIRTIO_NET_HDR_F_NEEDS_CSUM)
                    .putChar(CSUM_START, (char) frame.checksumStart())
                    .putChar(CSUM_OFFSET, (char) (frame.checksumField() - frame.checksumStart()));
        }
        if (frame.segmentSize() != 0) {
            Offloads.layoutOf(frame)
                    .ifPresent(layout -> header.put(GSO_TYPE, (byte)
                                    (layout.isIpv6() ? VIRTIO_NET_HDR_GSO_TCPV6 : VIRTIO_NET_HDR_GSO_TCPV4))
                            .putChar(HDR_LEN, (char) layout.payload())
                            .putChar(GSO_SIZE, (char) frame.segmentSize()));
        }
        return MemorySegment.ofBuffer(header);
    }

    /** The frame that takes over {@code bytes}, unless there can be none with such a header. */
    public static Optional<Frame> frameOf(byte[] header, byte[] bytes) {
        ByteBuffer fields = ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN);
        boolean needsChecksum = (fields.get(FLAGS) & VIRTIO_NET_HDR_F_NEEDS_CSUM) != 0;
        int start = needsChecksum ? fields.getChar(CSUM_START) : 0;
        int field = needsChecksum ? start + fields.getChar(CSUM_OFFSET) : 0;
        int type = fields.get(GSO_TYPE);
        boolean isTcp = type == VIRTIO_NET_HDR_GSO_TCPV4 || type == VIRTIO_NET_HDR_GSO_TCPV6;
        int segmentSize = isTcp ? fields.getChar(GSO_SIZE) : 0;
        return (segmentSize != 0 || type == VIRTIO_NET_HDR_GSO_NONE)
                        && Frame.isValid(bytes.length, start, field, segmentSize)
                ? Optional.of(new Frame(bytes, start, field, segmentSize))
                : Optional.empty();
    }
}
