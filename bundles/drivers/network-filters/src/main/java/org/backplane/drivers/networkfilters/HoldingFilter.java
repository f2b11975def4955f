package org.backplane.drivers.networkfilters;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Timer;
import org.backplane.network.NetworkFilter;

/**
 * A filter that holds frames back on the virtual clock. It refuses more while it is full or its receiver is, and passes on
 * all that it holds before it leaves its chain.
 */
abstract class HoldingFilter extends NetworkFilter {
    private final DriverContext context;
    private boolean leaving;

    HoldingFilter(DriverContext context) {
        super(context);
        this.context = context;
        context.info("frames held", () -> Integer.toString(countHeld()));
    }

    abstract Lane lane(Direction direction);

    @Override
    protected final boolean receive(Direction direction, Frame frame) {
        return lane(direction).receive(frame);
    }

    @Override
    protected final void receiverHasRoom(Direction direction) {
        lane(direction).retry.schedule();
    }

    @Override
    public final void restored() {
        lanes().forEach(lane -> lane.held.restored());
    }

    @Override
    public final boolean drain() {
        leaving = true;
        lanes().forEach(Lane::release);
        return countHeld() == 0;
    }

    /** What is held when only the back end leaves goes to the next one. */
    @Override
    public final Optional<String> handOver() {
        if (!leaving || drain()) {
            return Optional.empty();
        }
        leaving = false;
        lanes().forEach(lane -> lane.retry.schedule());
        return Optional.of(
                lane(Direction.IN).held.isEmpty()
                        ? "the side below has no room for its frames; try again, or remove the back end first"
                        : "the guest has no room for its frames; try again while it runs, or pull the card's cable first");
    }

    private Stream<Lane> lanes() {
        return Stream.of(Direction.values()).map(this::lane);
    }

    private int countHeld() {
        return lanes().mapToInt(lane -> lane.held.count()).sum();
    }

    /** One direction. */
    abstract class Lane {
        private final Direction direction;
        private final HeldFrames held;
        private final Timer timer;
        private final Task retry;
        private boolean releasing;
        private boolean blocked;

        /** At first, a predecessor may have refused a frame. */
        private boolean senderWaits = true;

        Lane(Direction direction, HeldFrames held) {
            this.direction = direction;
            this.held = held;
            String name = direction.name().toLowerCase(Locale.ROOT);
            timer = context.timer("next frame " + name, this::release);
            retry = context.task("retry " + name, this::release);
        }

        abstract boolean isFull();

        /** Adds what becomes of a frame to those that are held. */
        abstract void admit(Frame frame);

        /** When the first frame may go, or when to ask again. */
        abstract long turnOf(HeldFrames.Held first, long now);

        void passed(Frame frame) {}

        private boolean receive(Frame frame) {
            if (!hasRoom()) {
                release();
            }
            if (!hasRoom()) {
                senderWaits = true;
                return false;
            }
            admit(frame);
            release();
            return true;
        }

        private boolean hasRoom() {
            return !leaving && !releasing && !blocked && !isFull();
        }

        private void release() {
            // A receiver that reports a lost link makes the sender try again, within the call.
            if (releasing) {
                return;
            }
            releasing = true;
            blocked = !passDueFrames();
            releasing = false;
            if (senderWaits && hasRoom()) {
                senderWaits = false;
                wakeSender(direction);
            }
        }

        /** Returns false if the receiver has refused one. */
        private boolean passDueFrames() {
            long now = context.now();
            while (!held.isEmpty()) {
                HeldFrames.Held first = held.first();
                long turn = leaving ? now : turnOf(first, now);
                if (turn > now) {
                    timer.armAt(turn);
                    return true;
                }
                if (!pass(direction, first.frame())) {
                    return false;
                }
                held.removeFirst();
                passed(first.frame());
            }
            return true;
        }
    }
}
