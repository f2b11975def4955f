package org.backplane.drivers.network.nat;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.nio.ByteBuffer;
import org.backplane.api.network.Frame;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;

/**
 * A TCP header of RFC 9293, with the two options that count here.
 *
 * @param maxSize 0 if it has no such option
 * @param windowShift {@link #NO_SHIFT} if it has no such option
 */
record Segment(Flow flow, int sequence, int acknowledgement, int flags, int window, int maxSize, int windowShift) {
    static final int FIN = 0x01;
    static final int SYN = 0x02;
    static final int RST = 0x04;
    static final int PSH = 0x08;
    static final int ACK = 0x10;

    static final int HEADER_SIZE = 20;
    static final int NO_SHIFT = -1;

    private static final int CHECKSUM = 16;
    private static final int END_OF_OPTIONS = 0;
    private static final int NO_OPERATION = 1;
    private static final int MAXIMUM_SEGMENT_SIZE = 2;
    private static final int WINDOW_SCALE = 3;
    private static final int MAX_SHIFT = 14;

    /** Copies a segment's data into its frame. */
    @FunctionalInterface
    interface Data {
        void copyTo(byte[] frame, int offset);
    }

    Segment(Flow flow, int sequence, int acknowledgement, int flags, int window) {
        this(flow, sequence, acknowledgement, flags, window, 0, NO_SHIFT);
    }

    /** Reads what the guest has sent, and leaves {@code tcp}, the packet's payload, at the data. */
    static Segment parse(Packet packet, ByteBuffer tcp) throws MalformedException {
        require(tcp.limit() >= HEADER_SIZE, "a TCP header is cut off");
        int headerSize = 4 * (Byte.toUnsignedInt(tcp.get(12)) >> 4);
        require(headerSize >= HEADER_SIZE && headerSize <= tcp.limit(), "a TCP header has a wrong length");
        packet.verifyChecksum();
        int maxSize = 0;
        int shift = NO_SHIFT;
        int at = HEADER_SIZE;
        while (at < headerSize && tcp.get(at) != END_OF_OPTIONS) {
            int kind = tcp.get(at);
            int length = kind == NO_OPERATION ? 1 : at + 1 < headerSize ? tcp.get(at + 1) : 0;
            require(length > 0 && at + length <= headerSize, "a TCP option has a wrong length");
            if (kind == MAXIMUM_SEGMENT_SIZE && length == 4) {
                maxSize = tcp.getChar(at + 2);
            } else if (kind == WINDOW_SCALE && length == 3) {
                shift = Math.min(Byte.toUnsignedInt(tcp.get(at + 2)), MAX_SHIFT);
            }
            at += length;
        }
        tcp.position(headerSize);
        Flow flow = new Flow(packet.source(), tcp.getChar(0), packet.destination(), tcp.getChar(2));
        return new Segment(flow, tcp.getInt(4), tcp.getInt(8), tcp.get(13), tcp.getChar(14), maxSize, shift);
    }

    boolean has(int flag) {
        return (flags & flag) != 0;
    }

    /** The answer to a segment that belongs to no connection. */
    Segment refusal(int dataLength) {
        int end = sequence + dataLength + Integer.bitCount(flags & (SYN | FIN));
        return has(ACK) ? new Segment(flow, acknowledgement, 0, RST, 0) : new Segment(flow, 0, end, RST | ACK, 0);
    }

    void sendTo(GuestLink link) {
        sendTo(link, 0, (_, _) -> {}, 0);
    }

    /** The checksum is left to whoever needs it, and so is cutting the data into pieces of {@code pieceSize}. */
    void sendTo(GuestLink link, int length, Data data, int pieceSize) {
        int headerSize = HEADER_SIZE + (maxSize == 0 ? 0 : 4) + (windowShift == NO_SHIFT ? 0 : 4);
        byte[] frame = new byte[Envelope.SIZE + headerSize + length];
        link.envelope(flow.remote(), flow.guest(), Ipv4.TCP).write(frame);
        ByteBuffer tcp = ByteBuffer.wrap(frame)
                .position(Envelope.SIZE)
                .putChar((char) flow.remotePort())
                .putChar((char) flow.guestPort())
                .putInt(sequence)
                .putInt(acknowledgement)
                .put((byte) ((headerSize / 4) << 4))
                .put((byte) flags)
                .putChar((char) window)
                .putChar((char) Ipv4.pseudoSum(flow.remote(), flow.guest(), Ipv4.TCP, headerSize + length))
                .putChar((char) 0);
        if (maxSize != 0) {
            tcp.put(new byte[] {MAXIMUM_SEGMENT_SIZE, 4}).putChar((char) maxSize);
        }
        if (windowShift != NO_SHIFT) {
            tcp.put(new byte[] {NO_OPERATION, WINDOW_SCALE, 3, (byte) windowShift});
        }
        data.copyTo(frame, tcp.position());
        link.send(new Frame(frame, Envelope.SIZE, Envelope.SIZE + CHECKSUM, length > pieceSize ? pieceSize : 0));
    }
}
