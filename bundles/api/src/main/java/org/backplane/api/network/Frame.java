package org.backplane.api.network;

import org.backplane.api.state.State;

/**
 * An Ethernet frame without its check sequence. Its bytes never change once it has been passed on, so anyone may keep it,
 * also in a {@link State}. They come from a guest or a network: nothing but the rules below may be taken for granted.
 *
 * <p>A sender may leave two jobs undone, which spares a software CPU most of its work on a TCP stream. A receiver that
 * needs frames as they would be on a wire has the network library finish them.
 *
 * @param checksumStart if not 0, the Internet checksum of the bytes from here to the end is still to be made
 * @param checksumField where that checksum goes. For now it holds the sum of the pseudo-header.
 * @param segmentSize if not 0, the frame is a TCP segment that is still to be cut into some with this much payload. Its
 *     TCP header is at {@code checksumStart}.
 */
public record Frame(
        @SuppressWarnings("ArrayRecordComponent") byte[] bytes, int checksumStart, int checksumField, int segmentSize) {
    /** Two addresses and a type. No frame is shorter. */
    public static final int HEADER_SIZE = 14;

    /** The largest IPv6 packet, with a VLAN tag. */
    public static final int MAX_SIZE = HEADER_SIZE + 4 + 40 + 0xffff;

    /** The least {@code segmentSize}, which bounds the number of segments. It is Linux's least. */
    public static final int MIN_SEGMENT_SIZE = 8;

    public Frame {
        if (!isValid(bytes.length, checksumStart, checksumField, segmentSize)) {
            throw new IllegalArgumentException("no frame has %d bytes, a checksum from %d on at %d, and segments of %d"
                    .formatted(bytes.length, checksumStart, checksumField, segmentSize));
        }
    }

    /** A finished frame, which takes over the array. */
    public Frame(byte[] bytes) {
        this(bytes, 0, 0, 0);
    }

    /** Whether there can be such a frame. */
    public static boolean isValid(int length, int checksumStart, int checksumField, int segmentSize) {
        if (length < HEADER_SIZE || length > MAX_SIZE) {
            return false;
        }
        if (checksumStart == 0) {
            return checksumField == 0 && segmentSize == 0;
        }
        return checksumStart >= HEADER_SIZE
                && checksumField >= checksumStart
                && checksumField <= length - Short.BYTES
                && (segmentSize == 0 || (segmentSize >= MIN_SEGMENT_SIZE && segmentSize <= 0xffff));
    }

    public int length() {
        return bytes.length;
    }

    public MacAddress destination() {
        return MacAddress.read(bytes, 0);
    }

    public MacAddress source() {
        return MacAddress.read(bytes, MacAddress.SIZE);
    }

    /** Whether it is as it would be on a wire. */
    public boolean isFinished() {
        return checksumStart == 0;
    }
}
