package org.backplane.drivers.network.ip;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;

/** A server of RFC 2131 for one link, without relays. Who gets which address is for its {@link Leases} to say. */
public record DhcpServer(MacAddress card, int address, OptionalInt router, OptionalInt nameServer, Leases leases) {
    public static final int PORT = 67;

    /** Chooses addresses. */
    @FunctionalInterface
    public interface Leases {
        /**
         * The address for a card, which is the same whenever it asks, or none if all are taken.
         *
         * @param wish what the card has had or would like, or 0
         */
        OptionalInt addressFor(MacAddress card, int wish);
    }

    private static final int CLIENT_PORT = 68;
    private static final int LEASE_SECONDS = 24 * 60 * 60;

    private static final int BOOTREQUEST_ON_ETHERNET = 0x0101_0600;
    private static final int BOOTREPLY_ON_ETHERNET = 0x0201_0600;
    private static final int XID = 4;
    private static final int FLAGS = 10;
    private static final int CIADDR = 12;
    private static final int YIADDR = 16;
    private static final int CHADDR = 28;
    private static final int COOKIE = 236;
    private static final int MAGIC_COOKIE = 0x6382_5363;
    private static final int OPTIONS = 240;
    private static final int LEAST_SIZE = 300;

    private static final int PAD = 0;
    private static final int SUBNET_MASK = 1;
    private static final int ROUTER = 3;
    private static final int DOMAIN_NAME_SERVER = 6;
    private static final int REQUESTED_ADDRESS = 50;
    private static final int LEASE_TIME = 51;
    private static final int MESSAGE_TYPE = 53;
    private static final int SERVER_IDENTIFIER = 54;
    private static final int END = 255;

    private static final int DHCPDISCOVER = 1;
    private static final int DHCPOFFER = 2;
    private static final int DHCPREQUEST = 3;
    private static final int DHCPACK = 5;
    private static final int DHCPNAK = 6;

    /** The answer to the data of a datagram for {@link #PORT}, if it has one. */
    public Optional<Frame> answer(ByteBuffer request) throws MalformedException {
        require(
                request.limit() >= OPTIONS
                        && (request.getInt(0) & ~0xff) == BOOTREQUEST_ON_ETHERNET
                        && request.getInt(COOKIE) == MAGIC_COOKIE,
                "a DHCP request has a wrong header");
        Map<Integer, Integer> options = numericOptions(request);
        int type = options.getOrDefault(MESSAGE_TYPE, 0);
        if ((type != DHCPDISCOVER && type != DHCPREQUEST)
                || options.getOrDefault(SERVER_IDENTIFIER, address) != address) {
            return Optional.empty();
        }
        MacAddress client = new MacAddress(request.getLong(CHADDR) >>> Short.SIZE);
        int wish = options.getOrDefault(REQUESTED_ADDRESS, request.getInt(CIADDR));
        OptionalInt lease = leases.addressFor(client, wish);
        if (lease.isEmpty()) {
            return Optional.empty();
        }
        int answer = type == DHCPDISCOVER ? DHCPOFFER : wish == lease.getAsInt() ? DHCPACK : DHCPNAK;
        byte[] datagram = new Datagram(PORT, CLIENT_PORT, reply(request, answer, lease.getAsInt()))
                .toBytes(address, Ipv4.BROADCAST);
        return Optional.of(new Envelope(card, client, address, Ipv4.BROADCAST, Ipv4.UDP, 0)
                .around(datagram)
                .getFirst());
    }

    private ByteBuffer reply(ByteBuffer request, int type, int lease) {
        ByteBuffer reply = ByteBuffer.allocate(LEAST_SIZE)
                .putInt(0, BOOTREPLY_ON_ETHERNET)
                .putInt(XID, request.getInt(XID))
                .putChar(FLAGS, request.getChar(FLAGS))
                .put(CHADDR, request, CHADDR, MacAddress.SIZE)
                .position(COOKIE)
                .putInt(MAGIC_COOKIE)
                .put(new byte[] {MESSAGE_TYPE, 1, (byte) type});
        putOption(reply, SERVER_IDENTIFIER, address);
        if (type != DHCPNAK) {
            reply.putInt(YIADDR, lease);
            putOption(reply, LEASE_TIME, LEASE_SECONDS);
            putOption(reply, SUBNET_MASK, Subnet.MASK);
            router.ifPresent(value -> putOption(reply, ROUTER, value));
            nameServer.ifPresent(value -> putOption(reply, DOMAIN_NAME_SERVER, value));
        }
        return reply.put((byte) END).clear();
    }

    private static void putOption(ByteBuffer reply, int code, int value) {
        reply.put((byte) code).put((byte) Integer.BYTES).putInt(value);
    }

    /** The options that have one byte or four. */
    private static Map<Integer, Integer> numericOptions(ByteBuffer request) throws MalformedException {
        Map<Integer, Integer> options = new HashMap<>();
        int at = OPTIONS;
        while (at < request.limit() && Byte.toUnsignedInt(request.get(at)) != END) {
            int code = Byte.toUnsignedInt(request.get(at++));
            if (code != PAD) {
                require(
                        at < request.limit() && Byte.toUnsignedInt(request.get(at)) < request.limit() - at,
                        "a DHCP option is cut off");
                int length = Byte.toUnsignedInt(request.get(at++));
                if (length == 1 || length == Integer.BYTES) {
                    options.put(code, length == 1 ? request.get(at) : request.getInt(at));
                }
                at += length;
            }
        }
        return options;
    }
}
