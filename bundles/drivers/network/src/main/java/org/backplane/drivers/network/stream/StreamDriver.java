package org.backplane.drivers.network.stream;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.ProtocolException;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.List;
import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Link;
import org.backplane.api.state.State;
import org.backplane.network.Offloads;
import org.jspecify.annotations.Nullable;

/**
 * Ends a chain in a Unix socket. Bytes move only inside the critical section, and never block. The thread does nothing
 * but wait, so interrupting it for a hot replacement loses no frame and closes no connection.
 */
final class StreamDriver implements Driver, NetworkConnector {
    private static final Duration TRY_AGAIN = Duration.ofMillis(250);

    /** A connection is the host's, and all that is on its way goes with it. */
    static final class Nothing implements State {}

    private final Nothing state = new Nothing();
    private final DriverContext context;
    private final Rendezvous rendezvous;
    private final Selector selector;
    private final Link<NetworkPort> above;
    private final Counter malformed;
    private String whyDown = "no peer has come";
    private long nextAttempt = System.nanoTime();
    private boolean linkChanged = true;
    private boolean refusedOne = true;
    private boolean cardIsFull;

    StreamDriver(DriverContext context) {
        this.context = context;
        rendezvous = Rendezvous.of(context);
        selector = context.hostResource("selector", Selector.class, Selector::open);
        above = context.above(NetworkConnector.LUN, this);
        above.onChange(selector::wakeup);
        malformed = context.counter("malformed frames");
        context.info("peer", () -> isLinkUp() ? "connected" : "none: " + whyDown);
        context.thread(
                "socket",
                () -> selector.select(_ -> {}, context.criticalSection().call(this::pump)));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    public void powerOff() {
        try {
            Connection connection = Connection.in(selector);
            if (connection != null) {
                connection.flush();
                connection.close();
            }
            rendezvous.cleanUp();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public boolean isLinkUp() {
        return Connection.in(selector) != null;
    }

    @Override
    public boolean receive(Frame frame) {
        Connection connection = Connection.in(selector);
        if (connection == null) {
            return true;
        }
        if (!connection.hasRoom()) {
            refusedOne = true;
            return false;
        }
        if (!connection.hasOutput()) {
            selector.wakeup();
        }
        List<Frame> finished = Offloads.finish(frame);
        if (finished.isEmpty()) {
            countMalformed("it is to be cut, but is no TCP segment");
        }
        connection.add(finished);
        return true;
    }

    @Override
    public void peerHasRoom() {
        if (cardIsFull) {
            selector.wakeup();
        }
    }

    /** Does all that can be done now, and returns how many milliseconds to wait at most, or 0 for no limit. */
    private long pump() {
        long start = System.nanoTime();
        try {
            Connection connection = Connection.in(selector);
            if (connection == null && start - nextAttempt >= 0) {
                connection = meet();
            }
            if (connection != null) {
                exchange(connection);
            }
        } catch (IOException e) {
            whyDown = String.valueOf(e.getMessage());
            nextAttempt = System.nanoTime() + TRY_AGAIN.toNanos();
        }
        tellCard();
        return nextAttempt - start > 0 ? TRY_AGAIN.toMillis() : 0;
    }

    private @Nullable Connection meet() throws IOException {
        SocketChannel peer = rendezvous.meet(selector);
        if (peer == null) {
            return null;
        }
        Connection connection = Connection.open(peer, selector);
        linkChanged = true;
        tellCard();
        return connection;
    }

    private void exchange(Connection connection) throws IOException {
        try {
            connection.flush();
            deliver(connection);
            if (!cardIsFull) {
                if (!connection.fill()) {
                    throw new EOFException("the peer has left");
                }
                deliver(connection);
            }
            connection.waitFor(!cardIsFull);
        } catch (IOException e) {
            if (e instanceof ProtocolException) {
                countMalformed(e.getMessage() + ", so the connection is closed");
            }
            linkChanged = true;
            connection.close();
            throw e;
        }
    }

    private void deliver(Connection connection) throws ProtocolException {
        cardIsFull = false;
        for (byte[] bytes = connection.peek(); bytes != null; bytes = connection.peek()) {
            NetworkPort card = above.peer();
            if (!Frame.isValid(bytes.length, 0, 0, 0)) {
                countMalformed("the peer sent one of " + bytes.length + " bytes");
            } else if (card != null && !card.receive(new Frame(bytes))) {
                cardIsFull = true;
                return;
            }
            connection.skip();
        }
    }

    private void tellCard() {
        NetworkPort card = above.peer();
        if (card != null && linkChanged) {
            linkChanged = false;
            card.linkChanged();
        }
        Connection connection = Connection.in(selector);
        if (card != null && refusedOne && (connection == null || connection.hasRoom())) {
            refusedOne = false;
            card.peerHasRoom();
        }
    }

    private void countMalformed(String why) {
        malformed.increment();
        context.guestError("a frame is dropped: " + why);
    }
}
