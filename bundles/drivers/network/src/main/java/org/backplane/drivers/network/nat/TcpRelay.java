package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.SequencedSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;

/** The TCP connections of one NAT: opens them, hands them their segments, and keeps their times. */
final class TcpRelay {
    static final int MAX_CONNECTIONS = 4096;

    private static final int MAX_LINGERING = 1024;

    private final Site site;
    private final StreamBuffer.Budget budget = new StreamBuffer.Budget();
    private final Map<Flow, TcpConnection> open = new ConcurrentHashMap<>();
    private final SequencedMap<Flow, TcpConnection> lingering = new LinkedHashMap<>();
    private final SequencedSet<TcpConnection> due = new LinkedHashSet<>();
    private final SequencedSet<TcpConnection> waitingForLink = new LinkedHashSet<>();

    /** No connection times out before this. */
    private long deadline = Site.NEVER;

    TcpRelay(Site site) {
        this.site = site;
    }

    /** Any thread may look at them. */
    Set<Flow> flows() {
        return open.keySet();
    }

    void receive(Packet packet) throws MalformedException {
        ByteBuffer data = packet.payload();
        Segment segment = Segment.parse(packet, data);
        TcpConnection connection = open.getOrDefault(segment.flow(), lingering.get(segment.flow()));
        boolean opens = (segment.flags() & (Segment.SYN | Segment.ACK | Segment.RST)) == Segment.SYN;
        if (opens && (connection == null || connection.isSupersededBy(segment))) {
            if (connection != null) {
                connection.close();
                file(connection);
            }
            connect(packet, segment);
        } else if (connection != null) {
            connection.receive(segment, data);
            due.add(connection);
            file(connection);
        } else if (!segment.has(Segment.RST)) {
            segment.refusal(data.remaining()).sendTo(site.link());
        }
    }

    /** Takes over a client of a forwarded port. */
    void accept(SocketChannel client, int guestPort) throws IOException {
        if (open.size() < MAX_CONNECTIONS) {
            add(Flow.inbound(guestPort, flow -> open.containsKey(flow) || lingering.containsKey(flow)), client);
        } else {
            client.close();
        }
    }

    /** Makes the guest speak up on a connection that is gone here, so that it gets a reset with the right number. */
    void provoke(Flow gone) {
        new Segment(gone, 0, 0, Segment.SYN, 0).sendTo(site.link());
    }

    /** Does all that is due, and returns when to call again at the latest. */
    long advance() {
        long now = site.now();
        if (deadline <= now) {
            deadline = Site.NEVER;
            open.values().forEach(connection -> checkTime(connection, now));
            lingering.values().forEach(connection -> checkTime(connection, now));
        }
        while (!due.isEmpty()) {
            advance(due.removeFirst());
        }
        while (canSendMore()) {
            advance(waitingForLink.removeFirst());
        }
        return deadline;
    }

    boolean canSendMore() {
        return !waitingForLink.isEmpty() && !site.link().isBusy();
    }

    private void advance(TcpConnection connection) {
        if (!connection.advance()) {
            waitingForLink.add(connection);
        }
        deadline = Math.min(deadline, connection.deadline());
        file(connection);
    }

    private void checkTime(TcpConnection connection, long now) {
        if (connection.deadline() <= now) {
            connection.timeOut();
            due.add(connection);
        } else {
            deadline = Math.min(deadline, connection.deadline());
        }
    }

    private void connect(Packet packet, Segment syn) {
        Optional<InetSocketAddress> to = site.routes().destinationOf(syn.flow(), site.now());
        if (to.isEmpty() || open.size() >= MAX_CONNECTIONS) {
            syn.refusal(0).sendTo(site.link());
            return;
        }
        try {
            add(syn.flow(), site.connector().connectTcp(to.get())).calledBy(syn);
        } catch (ConnectException _) {
            syn.refusal(0).sendTo(site.link());
        } catch (IOException _) {
            site.link().refuse(packet, GuestLink.Unreachable.NETWORK);
        }
    }

    private TcpConnection add(Flow flow, SocketChannel socket) throws IOException {
        // However the socket comes to be closed, its peer must not take a stream that was cut for a whole one.
        Sockets.setUp(
                socket,
                channel -> channel.setOption(StandardSocketOptions.SO_LINGER, 0)
                        .setOption(StandardSocketOptions.TCP_NODELAY, true));
        TcpConnection connection = new TcpConnection(flow, site, socket, budget, due::add);
        open.put(flow, connection);
        due.add(connection);
        return connection;
    }

    /** Moves a connection that has ended to where it now belongs. */
    private void file(TcpConnection connection) {
        if (connection.isClosed()) {
            open.remove(connection.flow(), connection);
            lingering.remove(connection.flow(), connection);
            waitingForLink.remove(connection);
        } else if (connection.isLingering() && open.remove(connection.flow(), connection)) {
            lingering.put(connection.flow(), connection);
            if (lingering.size() > MAX_LINGERING) {
                lingering.pollFirstEntry();
            }
        }
    }
}
