package org.backplane.drivers.network.nat;

import static org.backplane.drivers.network.ip.MalformedException.require;

import java.util.Optional;
import java.util.OptionalInt;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.drivers.network.ip.Arp;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.DhcpServer;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;
import org.backplane.drivers.network.ip.Reassembly;

/** Takes the guest's frames apart, answers those that are for the gateway itself, and passes on TCP and UDP. */
final class Router {
    private static final int ECHO_REPLY = 0;
    private static final int ECHO = 8;
    private static final int ECHO_HEADER_SIZE = 8;

    private final DhcpServer dhcp = new DhcpServer(
            Routes.CARD,
            Routes.GATEWAY,
            OptionalInt.of(Routes.GATEWAY),
            OptionalInt.of(Routes.NAME_SERVER),
            this::lease);
    private final Reassembly reassembly = new Reassembly();
    private final Site site;
    private final GuestLink link;
    private final TcpRelay tcp;
    private final UdpRelay udp;

    Router(Site site, TcpRelay tcp, UdpRelay udp) {
        this.site = site;
        this.link = site.link();
        this.tcp = tcp;
        this.udp = udp;
    }

    void receive(Frame frame) throws MalformedException {
        if (!frame.destination().isGroup() && !frame.destination().equals(Routes.CARD)) {
            return;
        }
        switch (Ipv4.etherTypeOf(frame)) {
            case Arp.ETHERTYPE -> receive(Arp.parse(frame));
            case Ipv4.ETHERTYPE -> {
                Packet packet = Packet.parse(frame);
                link.learn(packet.source(), frame.source());
                Optional<Packet> whole = packet.isFragment() ? reassembly.add(packet, site.now()) : Optional.of(packet);
                if (whole.isPresent()) {
                    receive(whole.get(), frame.destination().isGroup());
                }
            }
            default -> {}
        }
    }

    private void receive(Arp arp) {
        link.learn(arp.sender(), arp.senderCard());
        if (arp.isRequest() && Routes.isOurs(arp.target())) {
            link.send(arp.answer(Routes.CARD).toFrame());
        }
    }

    private void receive(Packet packet, boolean isBroadcast) throws MalformedException {
        boolean isRouted = !isBroadcast && Routes.SUBNET.contains(packet.source());
        if (packet.protocol() == Ipv4.UDP) {
            Datagram datagram = Datagram.parse(packet);
            if (datagram.destinationPort() == DhcpServer.PORT
                    && (isBroadcast || packet.destination() == Routes.GATEWAY)) {
                dhcp.answer(datagram.data()).ifPresent(link::send);
            } else if (isRouted) {
                udp.receive(packet, datagram);
            }
        } else if (isRouted) {
            switch (packet.protocol()) {
                case Ipv4.TCP -> tcp.receive(packet);
                case Ipv4.ICMP -> receiveIcmp(packet);
                default -> link.refuse(packet, GuestLink.Unreachable.PROTOCOL);
            }
        }
    }

    /** Only the gateway answers a ping, since no ordinary socket can send one on. */
    private void receiveIcmp(Packet packet) throws MalformedException {
        require(packet.length() >= ECHO_HEADER_SIZE, "an ICMP message is cut off");
        packet.verifyChecksum();
        byte[] message = new byte[packet.length()];
        packet.payload().get(message);
        if (message[0] == ECHO && Routes.isOurs(packet.destination())) {
            message[0] = ECHO_REPLY;
            link.sendIcmp(packet.destination(), packet.source(), message);
        } else if (message[0] == ECHO) {
            link.refuse(packet, GuestLink.Unreachable.NETWORK);
        }
    }

    private OptionalInt lease(MacAddress card, int wish) {
        link.learn(Routes.GUEST, card);
        return OptionalInt.of(Routes.GUEST);
    }
}
