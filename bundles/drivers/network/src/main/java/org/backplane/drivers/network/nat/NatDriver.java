package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Forward;
import org.backplane.api.network.Frame;
import org.backplane.api.network.MacAddress;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.network.PortForwarding;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Subnet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Joins a chain to the NAT's thread, which does all of the work: the guest's CPU only queues frames. Connections live on
 * the host, so they are no part of the state. A successor knows just enough of them to have the guest drop them.
 */
final class NatDriver implements Driver, NetworkConnector {
    private static final Logger LOG = LoggerFactory.getLogger(NatDriver.class);
    private static final Path RESOLV_CONF = Path.of("/etc/resolv.conf");
    private static final int INBOX_FRAMES = 128;
    private static final Duration LISTEN_AGAIN = Duration.ofMillis(250);
    private static final int ATTEMPTS_IN_SILENCE = 8;
    private static final long LONGEST_WAIT = Duration.ofHours(1).toNanos();

    static final class Nat implements State {
        final List<Forward> forwards = new ArrayList<>();

        /** These two are as of the last suspension. */
        final List<Flow> connections = new ArrayList<>();

        final long[] cards = new long[Subnet.SIZE];

        @Override
        public void validate() {
            State.requireRange("the number of connections", connections.size(), 0, TcpRelay.MAX_CONNECTIONS);
        }
    }

    private final Nat nat = new Nat();
    private final DriverContext context;
    private final Link<NetworkPort> above;
    private final Sockets sockets = new Sockets();
    private final GuestLink link = new GuestLink();
    private final TcpRelay tcp;
    private final UdpRelay udp;
    private final Router router;
    private final Listeners listeners;
    private final Timer listenAgain;
    private final Counter malformed;
    private final boolean mayHaveATwin;

    private final BlockingQueue<Frame> inbox = new ArrayBlockingQueue<>(INBOX_FRAMES);
    private final Queue<Flow> dead = new ConcurrentLinkedQueue<>();
    private volatile boolean refusedOne = true;
    private int failedAttempts;
    private long deadline;

    NatDriver(DriverContext context, Connector connector) {
        this.context = context;
        mayHaveATwin = context.arrival()
                .filter(arrival -> arrival.occasion() != Occasion.SNAPSHOT)
                .isPresent();
        context.whenGone("sockets", sockets::closeAll);
        Config config = context.config();
        Optional<List<InetSocketAddress>> named = config.find(NatType.DNS);
        NameServers nameServers = new NameServers(() -> named.orElseGet(() -> NameServers.listedIn(RESOLV_CONF)));
        Site site = new Site(
                link, sockets, connector, new Routes(config.get(NatType.HOST_LOOPBACK), nameServers), context::now);
        tcp = new TcpRelay(site);
        udp = new UdpRelay(site);
        router = new Router(site, tcp, udp);
        listeners = new Listeners(nat.forwards, sockets, tcp, udp);
        config.find(NatType.FORWARD).ifPresent(nat.forwards::addAll);

        above = context.above(NetworkConnector.LUN, this);
        above.onChange(sockets::wakeUp);
        context.offer(PortForwarding.class, listeners);
        listenAgain = context.timer("listen again", this::listen);
        malformed = context.counter("malformed frames");
        context.info("TCP connections", () -> Integer.toString(tcp.flows().size()));
        context.info("UDP exchanges", () -> Integer.toString(udp.count()));
        context.info(
                "forwards", () -> nat.forwards.stream().map(Forward::toString).collect(Collectors.joining(" ")));
        context.thread("sockets", this::step);
    }

    @Override
    public State state() {
        return nat;
    }

    @Override
    public void powerOn() {
        List<Forward> wanted = listeners.list();
        nat.forwards.clear();
        for (Forward forward : wanted) {
            listeners.add(forward).ifPresent(trouble -> {
                throw new BadInputException(trouble);
            });
        }
    }

    @Override
    public void suspend() {
        nat.connections.clear();
        Stream.concat(tcp.flows().stream(), dead.stream())
                .limit(TcpRelay.MAX_CONNECTIONS)
                .forEach(nat.connections::add);
        Arrays.setAll(nat.cards, host -> link.cardOf(host).bits());
    }

    @Override
    public void restored() {
        for (int host = 0; host < Subnet.SIZE; host++) {
            link.learn(Routes.SUBNET.address(host), new MacAddress(nat.cards[host] & MacAddress.BROADCAST.bits()));
        }
        dead.addAll(nat.connections);
    }

    @Override
    public void cloned() {
        if (mayHaveATwin) {
            listeners.moveAside();
        }
    }

    @Override
    public void resume() {
        listen();
        sockets.wakeUp();
    }

    @Override
    public boolean isLinkUp() {
        return true;
    }

    @Override
    public boolean receive(Frame frame) {
        boolean taken = inbox.offer(frame);
        if (!taken) {
            refusedOne = true;
        }
        sockets.wakeUp();
        return taken;
    }

    @Override
    public void peerHasRoom() {
        sockets.wakeUp();
    }

    /** A predecessor holds the ports for a moment yet, after new code, a revert or a migration on one host. */
    private void listen() {
        List<String> troubles = listeners.listenForAll();
        if (!troubles.isEmpty()) {
            if (++failedAttempts == ATTEMPTS_IN_SILENCE) {
                LOG.warn(
                        "{}/{}: {}; it goes on trying",
                        context.machineName(),
                        context.name(),
                        String.join("; ", troubles));
            }
            listenAgain.armAfter(LISTEN_AGAIN);
        }
    }

    private void step() throws IOException {
        sockets.poll(!inbox.isEmpty() || tcp.canSendMore() ? 0 : Math.min(deadline - context.now(), LONGEST_WAIT));
        for (Flow flow = dead.poll(); flow != null; flow = dead.poll()) {
            tcp.provoke(flow);
        }
        for (int left = inbox.size(); left > 0; left--) {
            route(inbox.remove());
        }
        deadline = Math.min(tcp.advance(), udp.expire());
        if (link.hasFrames() || refusedOne) {
            context.criticalSection().run(this::serveCard);
        }
    }

    private void route(Frame frame) {
        try {
            router.receive(frame);
        } catch (MalformedException e) {
            context.criticalSection().run(() -> {
                malformed.increment();
                context.guestError("a frame is dropped: " + e.getMessage());
            });
        }
    }

    private void serveCard() {
        NetworkPort card = above.peer();
        link.deliver(frame -> card == null || card.receive(frame));
        if (refusedOne) {
            refusedOne = false;
            if (card != null) {
                card.peerHasRoom();
            }
        }
    }
}
