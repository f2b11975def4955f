package org.backplane.drivers.network.ip;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import org.backplane.api.network.Frame;
import org.backplane.network.Checksums;

/** Addresses as big-endian {@code int}s, and the numbers of RFC 791. */
public final class Ipv4 {
    public static final int ETHERTYPE = 0x0800;
    public static final int HEADER_SIZE = 20;
    public static final int MTU = 1500;
    public static final int MAX_PAYLOAD = 0xffff - HEADER_SIZE;
    public static final int BROADCAST = -1;

    public static final int ICMP = 1;
    public static final int TCP = 6;
    public static final int UDP = 17;

    static final int MORE_FRAGMENTS = 0x2000;
    static final int FRAGMENT_UNIT = 8;

    private Ipv4() {}

    /**
     * Reads the dotted form.
     *
     * @throws IllegalArgumentException for anything else
     */
    public static int parse(String text) {
        return ByteBuffer.wrap(Inet4Address.ofLiteral(text).getAddress()).getInt();
    }

    public static InetAddress toInet(int address) {
        return Inet4Address.ofLiteral(Integer.toUnsignedString(address));
    }

    /** The sum of the pseudo-header of TCP and UDP. */
    public static int pseudoSum(int source, int destination, int protocol, int length) {
        return Checksums.fold(Integer.toUnsignedLong(source) + Integer.toUnsignedLong(destination) + protocol + length);
    }

    /** The type of what a frame carries. */
    public static int etherTypeOf(Frame frame) {
        return ByteBuffer.wrap(frame.bytes()).getChar(Frame.HEADER_SIZE - Short.BYTES);
    }
}
