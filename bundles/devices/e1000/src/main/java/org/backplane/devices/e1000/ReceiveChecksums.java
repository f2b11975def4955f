package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import org.backplane.api.network.Frame;
import org.backplane.network.Checksums;

/** What the card tells a driver about the checksums of a packet, as the fields of a receive descriptor. */
record ReceiveChecksums(int packetChecksum, int status, int errors) {
    private static final int RXCSUM_PCSS = 0xff;
    private static final int RXCSUM_IPOFLD = 1 << 8;
    private static final int RXCSUM_TUOFLD = 1 << 9;

    /** The status: no checksum was looked at. */
    private static final int IXSM = 1 << 2;

    /** TCPCS in the status and TCPE in the errors. They serve UDP too. */
    private static final int TRANSPORT = 1 << 5;

    /** IPCS in the status and IPE in the errors. */
    private static final int IP = 1 << 6;

    private static final int TYPE_IPV4 = 0x0800;
    private static final int IPV4_HEADER_SIZE = 20;
    private static final int MORE_FRAGMENTS_AND_OFFSET = 0x3fff;
    private static final int PROTOCOL_TCP = 6;
    private static final int PROTOCOL_UDP = 17;
    private static final int TCP_HEADER_SIZE = 20;
    private static final int UDP_HEADER_SIZE = 8;
    private static final int GOOD_SUM = 0xffff;

    /** @param bytes a padded frame, which has room for an IP header */
    static ReceiveChecksums of(byte[] bytes, int control, Vlans vlans) {
        int start = Math.min(control & RXCSUM_PCSS, bytes.length);
        int whole = Character.reverseBytes((char) ~Checksums.sum(bytes, start, bytes.length - start));

        ByteBuffer packet = ByteBuffer.wrap(bytes);
        int ip = Frame.HEADER_SIZE + (vlans.isTagged(bytes) ? Vlans.TAG_SIZE : 0);
        int transport = ip + 4 * (bytes[ip] & 0xf);
        int end = ip + packet.getChar(ip + 2);
        boolean isIpv4 = packet.getChar(ip - 2) == TYPE_IPV4
                && bytes[ip] >> 4 == 4
                && transport >= ip + IPV4_HEADER_SIZE
                && transport <= end
                && end <= bytes.length;
        int checked = 0;
        int wrong = 0;
        if (isIpv4 && (control & RXCSUM_IPOFLD) != 0) {
            checked |= IP;
            wrong |= Checksums.sum(bytes, ip, transport - ip) == GOOD_SUM ? 0 : IP;
        }
        if (isIpv4 && (control & RXCSUM_TUOFLD) != 0 && hasTransportChecksum(packet, ip, transport, end)) {
            long pseudoHeader = (long) Checksums.sum(bytes, ip + 12, 8) + bytes[ip + 9] + (end - transport);
            checked |= TRANSPORT;
            wrong |= Checksums.fold(pseudoHeader + Checksums.sum(bytes, transport, end - transport)) == GOOD_SUM
                    ? 0
                    : TRANSPORT;
        }
        return new ReceiveChecksums(whole, checked == 0 ? IXSM : checked, wrong);
    }

    private static boolean hasTransportChecksum(ByteBuffer packet, int ip, int transport, int end) {
        return (packet.getChar(ip + 6) & MORE_FRAGMENTS_AND_OFFSET) == 0
                && switch (packet.get(ip + 9)) {
                    case PROTOCOL_TCP -> end - transport >= TCP_HEADER_SIZE;
                    case PROTOCOL_UDP -> end - transport >= UDP_HEADER_SIZE && packet.getChar(transport + 6) != 0;
                    default -> false;
                };
    }
}
