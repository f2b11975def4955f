package org.backplane.network;

import org.backplane.api.driver.Driver;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.network.FrameReceiver;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.Link;
import org.backplane.api.pdm.Task;
import org.backplane.api.state.State;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A filter of a network chain that changes nothing. Override {@link #receive} to see, change, drop or refuse frames.
 *
 * <p>A filter that takes a frame only when it could {@link #pass} it on holds none, so it has nothing to do when it is
 * spliced, replaced or saved. One that holds frames keeps them in its {@link State}, and passes them on in {@link #drain}.
 */
@ConsumerType
public abstract class NetworkFilter implements Driver {
    /** The way that a frame goes, as the guest sees it. */
    public enum Direction {
        OUT,
        IN
    }

    private final Link<NetworkPort> above;
    private final Link<NetworkConnector> below;
    private final Task wakeAbove;
    private final Task wakeBelow;

    @SuppressWarnings("this-escape") // The core calls nothing before the instance is constructed.
    protected NetworkFilter(DriverContext context) {
        above = context.above(NetworkConnector.LUN, new Connector());
        below = context.below(NetworkConnector.LUN, new Port());
        wakeAbove = context.task("room for the side above", () -> announceRoom(above.peer()));
        wakeBelow = context.task("room for the side below", () -> announceRoom(below.peer()));
        // A new neighbour may take what the old one refused.
        above.onChange(() -> receiverHasRoom(Direction.IN));
        below.onChange(() -> {
            receiverHasRoom(Direction.OUT);
            linkChanged();
        });
    }

    /**
     * Takes or drops a frame, and returns true. A refused one is offered again after {@link #wakeSender}. No frame may go
     * the other way from within this call.
     */
    protected boolean receive(Direction direction, Frame frame) {
        return pass(direction, frame);
    }

    /** {@link #pass} may succeed again. */
    protected void receiverHasRoom(Direction direction) {
        wakeSender(direction);
    }

    /** What the side above finds. Call {@link #linkChanged} when an override changes its mind. */
    protected boolean isLinkUp() {
        NetworkConnector connector = below.peer();
        return connector != null && connector.isLinkUp();
    }

    /** The link has come or gone, or may have. An override must call this, which tells the side above. */
    protected void linkChanged() {
        NetworkPort port = above.peer();
        if (port != null) {
            port.linkChanged();
        }
    }

    /** Hands a frame on, or returns false, and then {@link #receiverHasRoom} follows. With no neighbour it is lost. */
    protected final boolean pass(Direction direction, Frame frame) {
        FrameReceiver receiver = direction == Direction.OUT ? below.peer() : above.peer();
        return receiver == null || receiver.receive(frame);
    }

    /** Has the sender offer again what was refused, soon after this call. */
    protected final void wakeSender(Direction direction) {
        (direction == Direction.OUT ? wakeAbove : wakeBelow).schedule();
    }

    @Override
    public State state() {
        return State.NONE;
    }

    private static void announceRoom(@Nullable FrameReceiver sender) {
        if (sender != null) {
            sender.peerHasRoom();
        }
    }

    private final class Connector implements NetworkConnector {
        @Override
        public boolean receive(Frame frame) {
            return NetworkFilter.this.receive(Direction.OUT, frame);
        }

        @Override
        public void peerHasRoom() {
            receiverHasRoom(Direction.IN);
        }

        @Override
        public boolean isLinkUp() {
            return NetworkFilter.this.isLinkUp();
        }
    }

    private final class Port implements NetworkPort {
        @Override
        public boolean receive(Frame frame) {
            return NetworkFilter.this.receive(Direction.IN, frame);
        }

        @Override
        public void peerHasRoom() {
            receiverHasRoom(Direction.OUT);
        }

        @Override
        public void linkChanged() {
            NetworkFilter.this.linkChanged();
        }
    }
}
