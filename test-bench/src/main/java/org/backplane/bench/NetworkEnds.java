package org.backplane.bench;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.backplane.api.device.DeviceType;
import org.backplane.api.driver.DriverType;
import org.backplane.api.network.Frame;
import org.backplane.api.network.FrameReceiver;
import org.backplane.api.network.NetworkConnector;
import org.backplane.api.network.NetworkPort;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.InstanceContext;
import org.backplane.api.pdm.Link;
import org.jspecify.annotations.Nullable;

/**
 * The two ends of a network chain, played by the test. Put {@link #wire} below a card, {@link #card} above a back end, or
 * both around a filter:
 *
 * {@snippet :
 * NetworkEnds ends = new NetworkEnds();
 * Bench bench = Bench.builder().types(new MyFilterType(), ends.wireType())
 *         .device(ends.cardType()).chain("my-filter", NetworkEnds.WIRE).start();
 * ends.card().send(frame);
 * bench.settle();
 * assertThat(ends.wire().takeFrames()).containsExactly(frame);
 * }
 */
public final class NetworkEnds {
    public static final String CARD = "bench-card";
    public static final String WIRE = "bench-wire";

    /** One end. Its methods enter the chain's section, and nothing settles after them. */
    public static final class End implements NetworkConnector, NetworkPort {
        private final Recording<Frame> frames = new Recording<>();
        private @Nullable CriticalSection section;
        private @Nullable Link<? extends FrameReceiver> link;
        private volatile int room = Integer.MAX_VALUE;
        private volatile int wakeUps;
        private volatile boolean linkUp = true;

        private End() {}

        /** Returns whether the neighbour took it. */
        public boolean send(Frame frame) {
            return withPeer(peer -> peer.receive(frame));
        }

        /** What has arrived since the last call. */
        public List<Frame> takeFrames() {
            return frames.take();
        }

        /** Takes so many more frames, and refuses the rest. */
        public void setRoom(int count) {
            withPeer(peer -> {
                room = count;
                peer.peerHasRoom();
                return true;
            });
        }

        /** How often the neighbour has said that it has room. */
        public int wakeUps() {
            return wakeUps;
        }

        /** For the wire. */
        public void setLinkUp(boolean up) {
            linkUp = up;
            withPeer(peer -> {
                ((NetworkPort) peer).linkChanged();
                return true;
            });
        }

        /** At the wire, what the test has set. At the card, what the chain below says. */
        @Override
        public boolean isLinkUp() {
            return withPeer(peer -> peer instanceof NetworkConnector below ? below.isLinkUp() : linkUp);
        }

        @Override
        @SuppressWarnings("NonAtomicVolatileUpdate") // The section guards it.
        public boolean receive(Frame frame) {
            if (room == 0) {
                return false;
            }
            room--;
            frames.add(frame);
            return true;
        }

        @Override
        @SuppressWarnings("NonAtomicVolatileUpdate")
        public void peerHasRoom() {
            wakeUps++;
        }

        @Override
        public void linkChanged() {}

        private void join(InstanceContext context, Link<? extends FrameReceiver> neighbour) {
            section = context.criticalSection();
            link = neighbour;
        }

        private boolean withPeer(Predicate<FrameReceiver> action) {
            return Objects.requireNonNull(section, "this end is not on a bench").call(() -> {
                FrameReceiver peer = Objects.requireNonNull(link).peer();
                return peer != null && action.test(peer);
            });
        }
    }

    private final End card = new End();
    private final End wire = new End();
    private final DeviceType cardType =
            Fixtures.device(CARD, context -> card.join(context, context.lun(0, NetworkConnector.LUN, card)));
    private final DriverType wireType = Fixtures.backEnd(
            WIRE, NetworkConnector.LUN, context -> wire.join(context, context.above(NetworkConnector.LUN, wire)));

    public End card() {
        return card;
    }

    public End wire() {
        return wire;
    }

    public DeviceType cardType() {
        return cardType;
    }

    public DriverType wireType() {
        return wireType;
    }
}
