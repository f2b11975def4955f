package org.backplane.devices.e1000;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.backplane.api.network.Frame;
import org.backplane.devices.e1000.Descriptor.Checksum;
import org.backplane.network.Checksums;
import org.backplane.network.Offloads;
import org.jspecify.annotations.Nullable;

/**
 * Makes frames of one packet as its descriptors ask. Whatever a {@link Frame} can leave undone is left to the chain.
 *
 * @param first says which offloads are wanted
 * @param last has the VLAN tag, and a legacy descriptor's checksum
 */
record Framer(Descriptor context, Descriptor first, Descriptor last, Vlans vlans, boolean padsShortFrames) {
    private static final int MAX_FRAME = 16288;
    private static final int IPV4_HEADER_SIZE = 20;
    private static final int IPV6_HEADER_SIZE = 40;
    private static final int TCP_HEADER_SIZE = 20;
    private static final int UDP_HEADER_SIZE = 8;
    private static final int FIN_AND_PSH = 0x09;

    /** Why a packet of that length cannot be sent. */
    Optional<String> flawOf(int length) {
        if (length < Frame.HEADER_SIZE || (length > MAX_FRAME && !first.isForSegmentation())) {
            return Optional.of("it has " + length + " bytes");
        }
        if (first.isForSegmentation() && !canSegment(length)) {
            return Optional.of("its segmentation context does not fit it");
        }
        int shortest = first.isForSegmentation() ? context.headerLength() : length;
        return fits(ipChecksum(), shortest) && fits(transportChecksum(), shortest)
                ? Optional.empty()
                : Optional.of("a checksum lies outside it");
    }

    /** Takes over a packet that has no flaw. */
    List<Frame> framesOf(byte[] packet) {
        if (!first.isForSegmentation()) {
            return List.of(frameOf(packet));
        }
        int payload = packet.length - context.headerLength();
        int size = context.segmentSize();
        return (payload > size ? uncut(packet) : Optional.<Frame>empty())
                .map(List::of)
                .orElseGet(() -> IntStream.range(0, Math.max(1, Math.ceilDiv(payload, size)))
                        .mapToObj(index -> frameOf(segment(packet, index, size)))
                        .toList());
    }

    private boolean canSegment(int length) {
        int ip = context.ipChecksum().start();
        Checksum transport = context.transportChecksum();
        int headers = context.headerLength();
        return ip + (context.has(Descriptor.IP) ? IPV4_HEADER_SIZE : IPV6_HEADER_SIZE) <= transport.start()
                && transport.start() + (context.has(Descriptor.TCP) ? TCP_HEADER_SIZE : UDP_HEADER_SIZE) <= headers
                && headers <= length
                && context.segmentSize() >= Frame.MIN_SEGMENT_SIZE
                && headers + context.segmentSize() <= MAX_FRAME;
    }

    private static boolean fits(@Nullable Checksum checksum, int length) {
        return checksum == null
                || (checksum.start() < endOf(checksum, length) && checksum.field() + Short.BYTES <= length);
    }

    /** Empty unless it is plain TCP, which anyone further down would cut just as the card does. */
    private Optional<Frame> uncut(byte[] packet) {
        int ip = context.ipChecksum().start();
        if (!context.has(Descriptor.TCP) || packet.length - ip > 0xffff) {
            return Optional.empty();
        }
        Frame whole = frameOf(segment(packet, 0, packet.length));
        if (whole.isFinished()) {
            return Optional.empty();
        }
        Frame frame = new Frame(whole.bytes(), whole.checksumStart(), whole.checksumField(), context.segmentSize());
        return Offloads.layoutOf(frame)
                .filter(layout -> layout.isIpv6() != context.has(Descriptor.IP)
                        && layout.ip() == ip + tagSize()
                        && layout.payload() == context.headerLength() + tagSize())
                .map(_ -> frame);
    }

    /** A driver leaves the lengths out of the headers, and out of the sum of the pseudo-header. */
    private byte[] segment(byte[] packet, int index, int size) {
        int headers = context.headerLength();
        int position = index * size;
        int left = packet.length - headers - position;
        byte[] bytes = new byte[headers + Math.min(size, left)];
        ByteBuffer segment =
                ByteBuffer.wrap(bytes).put(packet, 0, headers).put(packet, headers + position, bytes.length - headers);

        int ip = context.ipChecksum().start();
        if (context.has(Descriptor.IP)) {
            segment.putChar(ip + 2, (char) (bytes.length - ip));
            segment.putChar(ip + 4, (char) (segment.getChar(ip + 4) + index));
        } else {
            segment.putChar(ip + 4, (char) (bytes.length - ip - IPV6_HEADER_SIZE));
        }

        int transport = context.transportChecksum().start();
        int length = bytes.length - transport;
        if (context.has(Descriptor.TCP)) {
            segment.putInt(transport + 4, segment.getInt(transport + 4) + position);
            segment.put(transport + 13, (byte) (bytes[transport + 13] & (left > size ? ~FIN_AND_PSH : ~0)));
        } else {
            segment.putChar(transport + 4, (char) length);
        }
        if (first.wantsTransportChecksum()) {
            int field = context.transportChecksum().field();
            segment.putChar(field, (char) Checksums.fold((long) segment.getChar(field) + length));
        }
        return bytes;
    }

    private Frame frameOf(byte[] bytes) {
        Checksum ip = ipChecksum();
        if (ip != null) {
            insert(ip, bytes);
        }
        Checksum transport = transportChecksum();
        if (transport == null) {
            return new Frame(taggedAndPadded(bytes));
        }
        if (transport.start() > 0
                && endOf(transport, bytes.length) == bytes.length
                && Frame.isValid(bytes.length, transport.start(), transport.field(), 0)) {
            return new Frame(taggedAndPadded(bytes), transport.start() + tagSize(), transport.field() + tagSize(), 0);
        }
        insert(transport, bytes);
        return new Frame(taggedAndPadded(bytes));
    }

    private byte[] taggedAndPadded(byte[] bytes) {
        byte[] tagged = tagSize() == 0 ? bytes : vlans.withTag(bytes, last.vlanTag());
        return padsShortFrames ? Wire.padded(tagged) : tagged;
    }

    private int tagSize() {
        return vlans.enabled && last.has(Descriptor.VLE) ? Vlans.TAG_SIZE : 0;
    }

    private @Nullable Checksum ipChecksum() {
        return first.wantsIpChecksum() ? context.ipChecksum() : null;
    }

    private @Nullable Checksum transportChecksum() {
        if (first.wantsTransportChecksum()) {
            return context.transportChecksum();
        }
        return last.wantsLegacyChecksum() ? last.legacyChecksum() : null;
    }

    private static void insert(Checksum checksum, byte[] bytes) {
        Checksums.store(bytes, checksum.start(), endOf(checksum, bytes.length) - checksum.start(), checksum.field());
    }

    private static int endOf(Checksum checksum, int length) {
        return checksum.last() == 0 ? length : Math.min(length, checksum.last() + 1);
    }
}
