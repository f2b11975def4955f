package org.backplane.drivers.network.ip;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.nio.ByteBuffer;
import org.backplane.api.network.Frame;
import org.backplane.network.Checksums;

/**
 * An IPv4 packet whose header has been checked.
 *
 * @param fragment the flags and the offset, as the header has them
 * @param header where it starts in {@code bytes}
 * @param trusted whether the sender has left the payload's checksum to be made, so that there is none to verify
 */
public record Packet(
        int source,
        int destination,
        int protocol,
        int id,
        int fragment,
        @SuppressWarnings("ArrayRecordComponent") byte[] bytes,
        int header,
        int start,
        int length,
        boolean trusted) {
    private static final int OFFSET_MASK = 0x1fff;

    public static Packet parse(Frame frame) throws MalformedException {
        int room = frame.length() - Frame.HEADER_SIZE;
        require(room >= Ipv4.HEADER_SIZE, "an IP header is cut off");
        ByteBuffer ip = ByteBuffer.wrap(frame.bytes()).slice(Frame.HEADER_SIZE, room);
        int headerSize = 4 * (ip.get(0) & 0xf);
        // A sender that leaves the cutting to others need not fill in the length or the checksum.
        boolean uncut = frame.segmentSize() != 0;
        int total = uncut ? room : ip.getChar(2);
        require((ip.get(0) & 0xf0) == 0x40, "an IP header has the wrong version");
        require(
                headerSize >= Ipv4.HEADER_SIZE && headerSize <= total && total <= room,
                "an IP header has a wrong length");
        require(
                uncut || Checksums.sum(frame.bytes(), Frame.HEADER_SIZE, headerSize) == 0xffff,
                "an IP header has a wrong checksum");
        return new Packet(
                ip.getInt(12),
                ip.getInt(16),
                Byte.toUnsignedInt(ip.get(9)),
                ip.getChar(4),
                ip.getChar(6),
                frame.bytes(),
                Frame.HEADER_SIZE,
                Frame.HEADER_SIZE + headerSize,
                total - headerSize,
                !frame.isFinished());
    }

    public ByteBuffer payload() {
        return ByteBuffer.wrap(bytes).slice(start, length);
    }

    /** What an ICMP error quotes: the header and the first eight bytes after it. */
    public ByteBuffer quotation() {
        return ByteBuffer.wrap(bytes).slice(header, start - header + Math.min(length, Long.BYTES));
    }

    public boolean isFragment() {
        return hasMoreFragments() || fragmentOffset() != 0;
    }

    boolean hasMoreFragments() {
        return (fragment & Ipv4.MORE_FRAGMENTS) != 0;
    }

    int fragmentOffset() {
        return (fragment & OFFSET_MASK) * Ipv4.FRAGMENT_UNIT;
    }

    /** For TCP, UDP and ICMP. */
    public void verifyChecksum() throws MalformedException {
        long pseudo = protocol == Ipv4.ICMP ? 0 : Ipv4.pseudoSum(source, destination, protocol, length);
        require(
                trusted || Checksums.fold(pseudo + Checksums.sum(bytes, start, length)) == 0xffff,
                "a payload has a wrong checksum");
    }
}
