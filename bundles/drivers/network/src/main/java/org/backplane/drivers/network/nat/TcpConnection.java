package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.function.Consumer;
import org.backplane.drivers.network.ip.Ipv4;

/**
 * One connection of the guest, joined to one socket of the host. Each direction ends by itself, and a reader on either
 * side that falls behind closes the other's window. Events only take note; {@link #advance} then does what follows.
 */
final class TcpConnection {
    private static final int SEGMENT_SIZE = Ipv4.MTU - Ipv4.HEADER_SIZE - Segment.HEADER_SIZE;
    private static final int DEFAULT_SEGMENT_SIZE = 536;
    private static final int LEAST_SEGMENT_SIZE = 64;
    private static final int WINDOW_SHIFT = 4;
    private static final int MAX_SILENT_TIMEOUTS = 12;
    private static final long KEEP_ALIVE = Duration.ofSeconds(30).toNanos();
    private static final long LINGER = Duration.ofSeconds(10).toNanos();

    private enum Phase {
        /** The guest has asked, and the host's socket is connecting. */
        CALLING_HOST,
        /** A client has come to a forwarded port, and the guest has not answered. */
        CALLING_GUEST,
        JOINED,
        /** All is said and given back. It stays in case the guest has missed the last acknowledgement. */
        LINGERING,
        CLOSED
    }

    private final Flow flow;
    private final Site site;
    private final SocketChannel socket;
    private final SelectionKey key;
    private final Upstream up;
    private final Downstream down;

    private Phase phase = Phase.CALLING_GUEST;
    private int guestShift = Segment.NO_SHIFT;
    private boolean readable;
    private boolean reading = true;
    private boolean writing = true;
    private boolean broken;
    private boolean owesAcknowledgement;
    private int promisedUpTo;
    private int silentTimeouts;
    private long quietSince;

    /** @param needsAdvance hears when the socket is ready */
    TcpConnection(
            Flow flow,
            Site site,
            SocketChannel socket,
            StreamBuffer.Budget budget,
            Consumer<TcpConnection> needsAdvance)
            throws IOException {
        this.flow = flow;
        this.site = site;
        this.socket = socket;
        up = new Upstream(budget);
        down = new Downstream(site, budget, this::send);
        quietSince = site.now();
        key = site.sockets().watch(socket, 0, () -> {
            readable = true;
            needsAdvance.accept(this);
        });
    }

    Flow flow() {
        return flow;
    }

    /** For one that the guest has opened. */
    void calledBy(Segment syn) {
        phase = Phase.CALLING_HOST;
        takeSyn(syn);
    }

    boolean isClosed() {
        return phase == Phase.CLOSED;
    }

    boolean isLingering() {
        return phase == Phase.LINGERING;
    }

    /** Whether a SYN starts another connection between the same ports, so that the guest has forgotten this one. */
    boolean isSupersededBy(Segment syn) {
        return !up.beganWith(syn.sequence()) || isLingering();
    }

    void receive(Segment segment, ByteBuffer data) {
        if (phase == Phase.CALLING_GUEST) {
            receiveAnswer(segment, data);
        } else if (segment.has(Segment.RST)) {
            int ahead = segment.sequence() - up.expected();
            if (ahead >= -1 && ahead <= up.room()) {
                close();
            }
        } else if (segment.has(Segment.SYN) || isLingering()) {
            owesAcknowledgement |= down.isOpen() && segment.has(Segment.SYN | Segment.FIN);
        } else if (phase == Phase.JOINED && segment.has(Segment.ACK)) {
            receiveData(segment, data);
        }
    }

    /** Moves data and sends what is due. Returns false if there is more to send once the link is less busy. */
    boolean advance() {
        if (phase == Phase.CALLING_HOST) {
            finishConnecting();
        }
        if (phase == Phase.CALLING_HOST || phase == Phase.CLOSED) {
            return true;
        }
        if (!isLingering()) {
            writeToHost();
            readFromHost();
        }
        boolean allSent = isLingering() || down.transmit();
        boolean windowHasOpened = down.isOpen() && !up.hasEnded() && promisedUpTo - up.expected() < window() / 2;
        if (owesAcknowledgement || windowHasOpened) {
            acknowledge();
        }
        if (!isLingering()) {
            watchOrEnd();
        }
        return allSent;
    }

    /** When {@link #timeOut} is due. */
    long deadline() {
        return switch (phase) {
            case CALLING_HOST, CLOSED -> Site.NEVER;
            case LINGERING -> quietSince + LINGER;
            case CALLING_GUEST, JOINED -> down.deadline() != Site.NEVER ? down.deadline() : quietSince + KEEP_ALIVE;
        };
    }

    void timeOut() {
        if (isLingering()) {
            close();
        } else if (++silentTimeouts > MAX_SILENT_TIMEOUTS) {
            reset();
        } else if (down.deadline() != Site.NEVER) {
            down.timeOut();
        } else {
            // A guest that has rebooted answers this with a reset.
            quietSince = site.now();
            send(down.probeSequence(), 0, 0, (_, _) -> {});
        }
    }

    /** Ends it at once. The host's peer sees a reset, unless it has been sent all of the guest's stream. */
    void close() {
        giveBack(Phase.CLOSED);
    }

    private void receiveAnswer(Segment segment, ByteBuffer data) {
        boolean answersUs = segment.has(Segment.ACK) && down.isAcknowledgementOfSyn(segment.acknowledgement());
        if (segment.has(Segment.RST)) {
            if (answersUs) {
                close();
            }
        } else if (answersUs && segment.has(Segment.SYN)) {
            phase = Phase.JOINED;
            takeSyn(segment);
            down.acknowledge(segment.acknowledgement(), segment.window(), false);
            owesAcknowledgement = true;
        } else if (segment.has(Segment.ACK)) {
            segment.refusal(data.remaining()).sendTo(site.link());
        }
    }

    private void takeSyn(Segment syn) {
        up.begin(syn.sequence());
        guestShift = syn.windowShift();
        down.setSegmentSize(Math.clamp(
                syn.maxSize() == 0 ? DEFAULT_SEGMENT_SIZE : syn.maxSize(), LEAST_SEGMENT_SIZE, SEGMENT_SIZE));
    }

    private void receiveData(Segment segment, ByteBuffer data) {
        silentTimeouts = 0;
        quietSince = site.now();
        boolean isBare = !data.hasRemaining() && !segment.has(Segment.FIN);
        down.acknowledge(segment.acknowledgement(), (long) segment.window() << Math.max(guestShift, 0), isBare);
        if (!down.isOpen()) {
            return;
        }
        if (isBare) {
            // An old number is a probe.
            owesAcknowledgement |= segment.sequence() - up.expected() < 0;
        } else if (up.take(segment.sequence(), data, segment.has(Segment.FIN))) {
            owesAcknowledgement = true;
        } else {
            // The guest counts these to find a loss.
            acknowledge();
        }
    }

    private void finishConnecting() {
        try {
            if (socket.finishConnect()) {
                phase = Phase.JOINED;
            } else {
                key.interestOps(SelectionKey.OP_CONNECT);
            }
        } catch (IOException _) {
            reset();
        }
    }

    private void writeToHost() {
        try {
            if (writing) {
                up.drainTo(socket);
                if (up.hasEnded() && !up.holdsData()) {
                    writing = false;
                    socket.setOption(StandardSocketOptions.SO_LINGER, -1);
                    socket.shutdownOutput();
                }
            }
        } catch (IOException _) {
            // The host's peer has gone, but what it has said is still to be delivered.
            broken |= writing;
            writing = false;
        }
        if (!writing) {
            up.discard();
        }
    }

    private void readFromHost() {
        try {
            if (reading && readable && !down.fillFrom(socket)) {
                reading = false;
                if (!broken) {
                    down.end();
                }
            }
        } catch (IOException _) {
            reading = false;
            broken = true;
        }
        readable = false;
    }

    private void watchOrEnd() {
        boolean allDelivered = !reading && down.isDelivered();
        if (allDelivered && broken) {
            reset();
        } else if (allDelivered && !writing) {
            quietSince = site.now();
            giveBack(Phase.LINGERING);
        } else {
            key.interestOps((reading && down.hasRoom() ? SelectionKey.OP_READ : 0)
                    | (up.holdsData() ? SelectionKey.OP_WRITE : 0));
        }
    }

    private void reset() {
        send(down.sequence(), Segment.RST, 0, (_, _) -> {});
        close();
    }

    private void giveBack(Phase next) {
        phase = next;
        Sockets.close(socket);
        up.release();
        down.release();
    }

    private void acknowledge() {
        send(down.sequence(), 0, 0, (_, _) -> {});
    }

    private int shift() {
        return guestShift == Segment.NO_SHIFT ? 0 : WINDOW_SHIFT;
    }

    private int window() {
        return Math.clamp(up.room() >> shift(), 0, 0xffff) << shift();
    }

    private void send(int sequence, int flags, int length, Segment.Data data) {
        boolean calling = phase == Phase.CALLING_GUEST;
        int allFlags = calling ? flags : flags | Segment.ACK;
        int expected = calling ? 0 : up.expected();
        Segment segment = (flags & Segment.SYN) == 0
                ? new Segment(flow, sequence, expected, allFlags, window() >> shift())
                : new Segment(
                        flow,
                        sequence,
                        expected,
                        allFlags,
                        window(),
                        SEGMENT_SIZE,
                        calling || shift() != 0 ? WINDOW_SHIFT : Segment.NO_SHIFT);
        segment.sendTo(site.link(), length, data, down.segmentSize());
        promisedUpTo = expected + window();
        owesAcknowledgement = false;
    }
}
