package org.backplane.drivers.network.ip;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.nio.ByteBuffer;
import org.backplane.network.Checksums;

/** The UDP of RFC 768. */
public record Datagram(int sourcePort, int destinationPort, ByteBuffer data) {
    public static final int HEADER_SIZE = 8;
    public static final int MAX_DATA = Ipv4.MAX_PAYLOAD - HEADER_SIZE;

    private static final int CHECKSUM = 6;

    public static Datagram parse(Packet packet) throws MalformedException {
        ByteBuffer udp = packet.payload();
        require(packet.length() >= HEADER_SIZE && udp.getChar(4) == packet.length(), "a UDP header has a wrong length");
        if (udp.getChar(CHECKSUM) != 0) {
            packet.verifyChecksum();
        }
        return new Datagram(udp.getChar(0), udp.getChar(2), udp.slice(HEADER_SIZE, packet.length() - HEADER_SIZE));
    }

    /** As the payload of a packet between these addresses. */
    public byte[] toBytes(int source, int destination) {
        byte[] bytes = new byte[HEADER_SIZE + data.remaining()];
        ByteBuffer.wrap(bytes)
                .putChar((char) sourcePort)
                .putChar((char) destinationPort)
                .putChar((char) bytes.length)
                .putChar((char) Ipv4.pseudoSum(source, destination, Ipv4.UDP, bytes.length))
                .put(data.duplicate());
        Checksums.store(bytes, 0, bytes.length, CHECKSUM);
        return bytes;
    }
}
