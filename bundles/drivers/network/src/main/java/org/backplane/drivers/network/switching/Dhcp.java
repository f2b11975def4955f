package org.backplane.drivers.network.switching;

import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.DhcpServer;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;
import org.backplane.drivers.network.ip.Subnet;

/**
 * A switch's DHCP server, which names no router and no name server. A card's address follows from its Ethernet address,
 * so it is the same in every run unless two collide. A lease is given away only when there is no other, and its card has
 * left the switch.
 */
final class Dhcp {
    static final MacAddress CARD = new MacAddress(0x0200_0000_00feL);
    static final int SERVER = 254;

    /** Cards get the addresses from 1 to this. */
    private static final int LAST = SERVER - 1;

    private static final long FREE = 0;

    /** The network's base address, or 0 while there is no server. */
    private final AtomicInteger base;

    /** By the last byte of the address. */
    private final long[] cards;

    private final LongPredicate isPresent;

    Dhcp(Parts parts, LongPredicate isPresent) {
        this.base = parts.get("network", AtomicInteger::new);
        this.cards = parts.get("leases", () -> new long[Subnet.SIZE]);
        this.isPresent = isPresent;
    }

    Optional<Subnet> network() {
        return base.get() == 0 ? Optional.empty() : Optional.of(new Subnet(base.get()));
    }

    void serve(Subnet network) {
        base.set(network.base());
    }

    boolean hears(Frame frame) {
        return base.get() != 0
                && (frame.destination().equals(MacAddress.BROADCAST)
                        || frame.destination().equals(CARD));
    }

    /** It answers ARP too, since a client renews its lease by unicast. */
    Optional<Frame> answer(Frame frame) throws MalformedException {
        int server = subnet().address(SERVER);
        if (Ipv4.etherTypeOf(frame) == Arp.ETHERTYPE) {
            Arp arp = Arp.parse(frame);
            return arp.isRequest() && arp.target() == server
                    ? Optional.of(arp.answer(CARD).toFrame())
                    : Optional.empty();
        }
        if (Ipv4.etherTypeOf(frame) == Ipv4.ETHERTYPE) {
            Packet packet = Packet.parse(frame);
            if (packet.protocol() == Ipv4.UDP && !packet.isFragment()) {
                Datagram datagram = Datagram.parse(packet);
                if (datagram.destinationPort() == DhcpServer.PORT) {
                    return new DhcpServer(CARD, server, OptionalInt.empty(), OptionalInt.empty(), this::lease)
                            .answer(datagram.data());
                }
            }
        }
        return Optional.empty();
    }

    Optional<String> leaseOf(MacAddress card) {
        return hostOf(card.bits()).stream()
                .filter(_ -> base.get() != 0)
                .mapToObj(host -> Ipv4.toInet(subnet().address(host)).getHostAddress())
                .findFirst();
    }

    void copyLeasesTo(long[] copy) {
        System.arraycopy(cards, 0, copy, 0, cards.length);
    }

    /** Takes up the leases of an earlier time, where they contradict none of the present. */
    void honour(long[] earlier) {
        for (int host = 1; host <= LAST; host++) {
            if (cards[host] == FREE && hostOf(earlier[host]).isEmpty()) {
                cards[host] = earlier[host];
            }
        }
    }

    private OptionalInt lease(MacAddress card, int wish) {
        OptionalInt host = hostOf(card.bits());
        if (host.isEmpty()) {
            host = candidates(card, wish).filter(each -> cards[each] == FREE).findFirst();
        }
        if (host.isEmpty()) {
            host = candidates(card, wish)
                    .filter(each -> !isPresent.test(cards[each]))
                    .findFirst();
        }
        host.ifPresent(chosen -> cards[chosen] = card.bits());
        return host.stream().map(subnet()::address).findFirst();
    }

    private IntStream candidates(MacAddress card, int wish) {
        int start = Math.floorMod(card.bits(), LAST);
        return IntStream.concat(
                IntStream.of(Subnet.hostOf(wish)).filter(host -> subnet().contains(wish) && host >= 1 && host <= LAST),
                IntStream.range(0, LAST).map(step -> 1 + (start + step) % LAST));
    }

    private OptionalInt hostOf(long card) {
        return IntStream.rangeClosed(1, LAST)
                .filter(host -> card != FREE && cards[host] == card)
                .findFirst();
    }

    private Subnet subnet() {
        return new Subnet(base.get());
    }
}
