package org.backplane.drivers.network.ip;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.nio.ByteBuffer;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;

/** The ARP of RFC 826, for IPv4 on Ethernet. */
public record Arp(boolean isRequest, MacAddress senderCard, int sender, MacAddress targetCard, int target) {
    public static final int ETHERTYPE = 0x0806;

    private static final int SIZE = 28;

    /** The hardware type, the protocol type, and the lengths of their addresses. */
    private static final long ETHERNET_AND_IPV4 = 0x0001_0800_0604L;

    private static final int REQUEST = 1;
    private static final int REPLY = 2;

    public static Arp parse(Frame frame) throws MalformedException {
        require(frame.length() >= Frame.HEADER_SIZE + SIZE, "an ARP packet is cut off");
        ByteBuffer arp = ByteBuffer.wrap(frame.bytes()).slice(Frame.HEADER_SIZE, SIZE);
        require(arp.getLong(0) >>> Short.SIZE == ETHERNET_AND_IPV4, "an ARP packet is not for IPv4 on Ethernet");
        return new Arp(
                arp.getChar(6) == REQUEST,
                MacAddress.read(frame.bytes(), Frame.HEADER_SIZE + 8),
                arp.getInt(14),
                MacAddress.read(frame.bytes(), Frame.HEADER_SIZE + 18),
                arp.getInt(24));
    }

    public static Arp request(MacAddress card, int sender, int target) {
        return new Arp(true, card, sender, new MacAddress(0), target);
    }

    /** The answer of the card that has the target's address. */
    public Arp answer(MacAddress card) {
        return new Arp(false, card, /* sender= */ target, /* targetCard= */ senderCard, /* target= */ sender);
    }

    public Frame toFrame() {
        byte[] bytes = new byte[Frame.HEADER_SIZE + SIZE];
        ByteBuffer.wrap(bytes)
                .put((isRequest ? MacAddress.BROADCAST : targetCard).toBytes())
                .put(senderCard.toBytes())
                .putChar((char) ETHERTYPE)
                .putLong(ETHERNET_AND_IPV4 << Short.SIZE | (isRequest ? REQUEST : REPLY))
                .put(senderCard.toBytes())
                .putInt(sender)
                .put(targetCard.toBytes())
                .putInt(target);
        return new Frame(bytes);
    }
}
