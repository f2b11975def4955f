package org.backplane.drivers.network.ip;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.network.Checksums;

/** The Ethernet and IP headers of a packet that is to be sent. */
public record Envelope(MacAddress fromCard, MacAddress toCard, int source, int destination, int protocol, int id) {
    public static final int SIZE = Frame.HEADER_SIZE + Ipv4.HEADER_SIZE;

    private static final int TIME_TO_LIVE = 64;
    private static final int FRAGMENT_SIZE = Ipv4.MTU - Ipv4.HEADER_SIZE;

    /** One frame, or fragments if the payload is too long for the link. */
    public List<Frame> around(byte[] payload) {
        List<Frame> frames = new ArrayList<>();
        for (int offset = 0; offset < payload.length; offset += FRAGMENT_SIZE) {
            int size = Math.min(FRAGMENT_SIZE, payload.length - offset);
            byte[] bytes = new byte[SIZE + size];
            System.arraycopy(payload, offset, bytes, SIZE, size);
            write(bytes, offset / Ipv4.FRAGMENT_UNIT | (offset + size < payload.length ? Ipv4.MORE_FRAGMENTS : 0));
            frames.add(new Frame(bytes));
        }
        return frames;
    }

    /** Fills the first {@link #SIZE} bytes of a frame that is no fragment. */
    public void write(byte[] frame) {
        write(frame, 0);
    }

    private void write(byte[] frame, int fragment) {
        toCard.write(frame, 0);
        fromCard.write(frame, MacAddress.SIZE);
        ByteBuffer.wrap(frame)
                .position(2 * MacAddress.SIZE)
                .putChar((char) Ipv4.ETHERTYPE)
                .putChar((char) 0x4500)
                .putChar((char) (frame.length - Frame.HEADER_SIZE))
                .putChar((char) id)
                .putChar((char) fragment)
                .put((byte) TIME_TO_LIVE)
                .put((byte) protocol)
                .putChar((char) 0)
                .putInt(source)
                .putInt(destination);
        Checksums.store(frame, Frame.HEADER_SIZE, Ipv4.HEADER_SIZE, Frame.HEADER_SIZE + 10);
    }
}
