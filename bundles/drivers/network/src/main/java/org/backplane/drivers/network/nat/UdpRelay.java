package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.NoRouteToHostException;
import java.net.PortUnreachableException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SelectionKey;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedMap;
import org.backplane.drivers.network.ip.Datagram;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.Packet;
import org.backplane.drivers.network.nat.GuestLink.Unreachable;

/** Carries datagrams between the guest and the host's sockets. An exchange is forgotten when it is idle, or the oldest. */
final class UdpRelay {
    private static final int MAX_EXCHANGES = 1024;
    private static final int BURST = 64;
    private static final long IDLE = Duration.ofMinutes(2).toNanos();

    /** A sender to a forwarded port. */
    private record Client(DatagramChannel listener, SocketAddress address) {}

    private static final class Exchange {
        final DatagramChannel channel;
        final SocketAddress peer;
        long lastUse;

        Exchange(DatagramChannel channel, SocketAddress peer) {
            this.channel = channel;
            this.peer = peer;
        }
    }

    private final Site site;
    private final NameServers nameServers;
    private final ByteBuffer buffer = ByteBuffer.allocate(Datagram.MAX_DATA);

    /** The least recently used first. */
    private final SequencedMap<Flow, Exchange> exchanges = new LinkedHashMap<>();

    private final Map<Client, Flow> clients = new HashMap<>();
    private volatile int count;

    UdpRelay(Site site) {
        this.site = site;
        this.nameServers = site.routes().nameServers();
    }

    /** Any thread may ask. */
    int count() {
        return count;
    }

    void receive(Packet packet, Datagram datagram) {
        Flow flow = new Flow(packet.source(), datagram.sourcePort(), packet.destination(), datagram.destinationPort());
        try {
            Exchange known = exchanges.get(flow);
            Exchange exchange = known != null ? known : open(flow, packet);
            touch(flow, exchange);
            exchange.channel.send(datagram.data(), exchange.peer);
            if (flow.remote() == Routes.NAME_SERVER) {
                nameServers.asked(site.now());
            }
        } catch (IOException e) {
            fail(
                    flow,
                    GuestLink.unreachable(
                            packet, e instanceof PortUnreachableException ? Unreachable.PORT : Unreachable.NETWORK));
        }
    }

    /** Passes on what has come to a forwarded port. */
    void serve(DatagramChannel listener, int guestPort) throws IOException {
        for (int turn = 0; turn < BURST; turn++) {
            SocketAddress sender = listener.receive(buffer.clear());
            if (sender == null) {
                return;
            }
            Flow flow = clients.computeIfAbsent(
                    new Client(listener, sender), _ -> Flow.inbound(guestPort, exchanges::containsKey));
            touch(flow, Objects.requireNonNullElseGet(exchanges.get(flow), () -> new Exchange(listener, sender)));
            sendToGuest(flow);
        }
    }

    /** Forgets idle exchanges, and returns when to call again. */
    long expire() {
        while (!exchanges.isEmpty()) {
            Map.Entry<Flow, Exchange> oldest = exchanges.firstEntry();
            long deadline = oldest.getValue().lastUse + IDLE;
            if (deadline > site.now()) {
                return deadline;
            }
            forget(oldest.getKey());
        }
        return Site.NEVER;
    }

    private Exchange open(Flow flow, Packet first) throws IOException {
        InetSocketAddress to = site.routes().destinationOf(flow, site.now()).orElseThrow(NoRouteToHostException::new);
        Exchange exchange = new Exchange(site.connector().connectUdp(to), to);
        byte[] refusal = GuestLink.unreachable(first, Unreachable.PORT);
        site.sockets().watch(exchange.channel, SelectionKey.OP_READ, () -> readAnswers(flow, exchange, refusal));
        return exchange;
    }

    private void readAnswers(Flow flow, Exchange exchange, byte[] refusal) {
        try {
            for (int turn = 0; turn < BURST && exchange.channel.receive(buffer.clear()) != null; turn++) {
                touch(flow, exchange);
                sendToGuest(flow);
                if (flow.remote() == Routes.NAME_SERVER) {
                    nameServers.answered();
                }
            }
        } catch (IOException _) {
            fail(flow, refusal);
        }
    }

    private void sendToGuest(Flow flow) {
        if (!site.link().isBusy()) {
            Datagram datagram = new Datagram(flow.remotePort(), flow.guestPort(), buffer.flip());
            site.link().send(flow.remote(), flow.guest(), Ipv4.UDP, datagram.toBytes(flow.remote(), flow.guest()));
        }
    }

    private void fail(Flow flow, byte[] error) {
        forget(flow);
        site.link().sendIcmp(Routes.GATEWAY, flow.guest(), error);
        if (flow.remote() == Routes.NAME_SERVER && flow.remotePort() == NameServers.PORT) {
            nameServers.refused();
        }
    }

    private void touch(Flow flow, Exchange exchange) {
        exchange.lastUse = site.now();
        exchanges.putLast(flow, exchange);
        if (exchanges.size() > MAX_EXCHANGES) {
            forget(exchanges.firstEntry().getKey());
        }
        count = exchanges.size();
    }

    private void forget(Flow flow) {
        Exchange exchange = exchanges.remove(flow);
        count = exchanges.size();
        if (exchange != null && clients.remove(new Client(exchange.channel, exchange.peer)) == null) {
            Sockets.close(exchange.channel);
        }
    }
}
