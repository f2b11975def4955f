package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.channels.DatagramChannel;
import java.nio.channels.NetworkChannel;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.network.Forward;
import org.backplane.api.network.PortForwarding;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The forwarded ports. Its list belongs to the driver's critical section, and its sockets are served by the NAT's thread. */
final class Listeners implements PortForwarding {
    private static final Logger LOG = LoggerFactory.getLogger(Listeners.class);
    private static final int BACKLOG = 1024;
    private static final Duration BREATHER = Duration.ofMillis(10);

    private final List<Forward> forwards;
    private final Map<Forward, SelectableChannel> listening = new HashMap<>();
    private final Sockets sockets;
    private final TcpRelay tcp;
    private final UdpRelay udp;

    /** @param forwards part of the driver's state */
    Listeners(List<Forward> forwards, Sockets sockets, TcpRelay tcp, UdpRelay udp) {
        this.forwards = forwards;
        this.sockets = sockets;
        this.tcp = tcp;
        this.udp = udp;
    }

    @Override
    public List<Forward> list() {
        return List.copyOf(forwards);
    }

    @Override
    public Optional<String> add(Forward forward) {
        try {
            forwards.add(listen(forward));
            return Optional.empty();
        } catch (IOException e) {
            return Optional.of(explain(forward, e));
        }
    }

    @Override
    public boolean remove(Forward forward) {
        Optional.ofNullable(listening.remove(forward)).ifPresent(Sockets::close);
        sockets.wakeUp();
        return forwards.remove(forward);
    }

    /** Listens for those of the list that have no socket, and returns why it could not for some. */
    List<String> listenForAll() {
        List<String> troubles = new ArrayList<>();
        forwards.replaceAll(forward -> {
            try {
                return listening.containsKey(forward) ? forward : listen(forward);
            } catch (IOException e) {
                troubles.add(explain(forward, e));
                return forward;
            }
        });
        return troubles;
    }

    /** Gives any free port to those whose own is taken. */
    void moveAside() {
        listenForAll();
        forwards.replaceAll(forward -> listening.containsKey(forward) ? forward : forward.withHostPort(0));
    }

    private Forward listen(Forward forward) throws IOException {
        InetSocketAddress address = forward.hostEnd();
        int guestPort = forward.guestPort();
        return switch (forward.protocol()) {
            case TCP -> {
                ServerSocketChannel server =
                        Sockets.setUp(ServerSocketChannel.open(), channel -> channel.bind(address, BACKLOG));
                yield watch(forward, server, SelectionKey.OP_ACCEPT, _ -> accept(server, guestPort));
            }
            case UDP -> {
                DatagramChannel server = Sockets.setUp(DatagramChannel.open(), channel -> channel.bind(address));
                yield watch(forward, server, SelectionKey.OP_READ, _ -> udp.serve(server, guestPort));
            }
        };
    }

    private <C extends SelectableChannel & NetworkChannel> Forward watch(
            Forward forward, C server, int operation, Sockets.SetUp<C> serve) throws IOException {
        Forward bound = forward.withHostPort(((InetSocketAddress) server.getLocalAddress()).getPort());
        sockets.watch(server, operation, () -> {
            try {
                serve.apply(server);
            } catch (IOException e) {
                // Without a free descriptor the port stays ready, and the thread would spin.
                LOG.debug("Cannot serve {}", bound, e);
                LockSupport.parkNanos(BREATHER.toNanos());
            }
        });
        sockets.wakeUp();
        listening.put(bound, server);
        return bound;
    }

    private void accept(ServerSocketChannel server, int guestPort) throws IOException {
        SocketChannel client = server.accept();
        if (client != null) {
            tcp.accept(client, guestPort);
        }
    }

    private static String explain(Forward forward, IOException e) {
        return "cannot listen on %s port %d of %s: %s"
                .formatted(forward.protocol(), forward.hostPort(), forward.hostAddress(), e.getMessage());
    }
}
