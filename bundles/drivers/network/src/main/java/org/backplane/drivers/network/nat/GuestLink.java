package org.backplane.drivers.network.nat;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Predicate;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.Packet;
import org.backplane.drivers.network.ip.Subnet;
import org.backplane.network.Checksums;

/** The way to the guest: which card has which address, and the frames that wait for the card. */
final class GuestLink {
    private static final int BUSY_BYTES = 1 << 20;
    private static final int FULL_BYTES = 4 << 20;

    /** What a frame costs beside its bytes, so that small ones are bounded too. */
    private static final int OVERHEAD = 256;

    private static final int DESTINATION_UNREACHABLE = 3;
    private static final int ICMP_HEADER_SIZE = 8;

    /** The codes of ICMP's destination unreachable. */
    enum Unreachable {
        NETWORK,
        HOST,
        PROTOCOL,
        PORT
    }

    private final AtomicLongArray cards = new AtomicLongArray(Subnet.SIZE);
    private final Deque<Frame> waiting = new ArrayDeque<>();
    private int waitingBytes;
    private int lastId;

    void learn(int address, MacAddress card) {
        if (Routes.SUBNET.contains(address) && !card.isGroup()) {
            cards.set(Subnet.hostOf(address), card.bits());
        }
    }

    /** Zero if it is not known. Any thread may ask. */
    MacAddress cardOf(int address) {
        return new MacAddress(cards.get(Subnet.hostOf(address)));
    }

    /** Whether senders that can wait should. */
    boolean isBusy() {
        return waitingBytes >= BUSY_BYTES;
    }

    boolean hasFrames() {
        return !waiting.isEmpty();
    }

    void send(Frame frame) {
        if (waitingBytes < FULL_BYTES) {
            waiting.add(frame);
            waitingBytes += OVERHEAD + frame.length();
        }
    }

    void send(int source, int guest, int protocol, byte[] payload) {
        envelope(source, guest, protocol).around(payload).forEach(this::send);
    }

    /** To a guest whose card is not known yet, the packet is broadcast behind a request for that. */
    Envelope envelope(int source, int guest, int protocol) {
        MacAddress card = cardOf(guest);
        if (card.bits() == 0) {
            send(Arp.request(Routes.CARD, Routes.GATEWAY, guest).toFrame());
            card = MacAddress.BROADCAST;
        }
        return new Envelope(Routes.CARD, card, source, guest, protocol, ++lastId);
    }

    void sendIcmp(int source, int guest, byte[] message) {
        message[2] = 0;
        message[3] = 0;
        Checksums.store(message, 0, message.length, 2);
        send(source, guest, Ipv4.ICMP, message);
    }

    /** The error for a packet, to be sent with {@link #sendIcmp} now or later. */
    static byte[] unreachable(Packet packet, Unreachable why) {
        ByteBuffer quotation = packet.quotation();
        byte[] message = new byte[ICMP_HEADER_SIZE + quotation.remaining()];
        ByteBuffer.wrap(message)
                .put((byte) DESTINATION_UNREACHABLE)
                .put((byte) why.ordinal())
                .position(ICMP_HEADER_SIZE)
                .put(quotation);
        return message;
    }

    void refuse(Packet packet, Unreachable why) {
        sendIcmp(Routes.GATEWAY, packet.source(), unreachable(packet, why));
    }

    /** Offers the waiting frames in order, until one is refused. */
    void deliver(Predicate<Frame> card) {
        while (!waiting.isEmpty() && card.test(waiting.element())) {
            waitingBytes -= OVERHEAD + waiting.remove().length();
        }
    }
}
