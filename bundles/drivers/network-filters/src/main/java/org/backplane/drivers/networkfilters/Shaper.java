package org.backplane.drivers.networkfilters;

import java.util.List;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Counter;
import org.backplane.api.state.State;
import org.backplane.network.Offloads;

/**
 * Lets a frame go once its bytes on a wire have been paid for with slices of a {@link Schedule}. It holds that one frame,
 * and refuses the next.
 */
final class Shaper extends HoldingFilter {
    private static final double NANOS_PER_SECOND = 1e9;
    private static final int HAND_OVER_BYTES = 8 << 20;

    static final class Waiting implements State {
        final HeldFrames out = new HeldFrames();
        final HeldFrames in = new HeldFrames();
    }

    private final Waiting state = new Waiting();
    private final DriverContext context;
    private final double nanosPerByte;
    private final Lane out;
    private final Lane in;
    private boolean suspended;

    Shaper(DriverContext context, BandwidthGroups groups) {
        super(context);
        this.context = context;
        nanosPerByte = Byte.SIZE * NANOS_PER_SECOND / context.config().get(ShaperType.RATE);
        BandwidthGroups.Group group = context.config()
                .find(ShaperType.GROUP)
                .map(name -> {
                    context.whenGone("place in the group", () -> groups.leave(name));
                    return groups.join(name);
                })
                .orElseGet(BandwidthGroups.Group::new);
        out = new PacedLane(Direction.OUT, state.out, group.out(), context.counter("bytes sent"));
        in = new PacedLane(Direction.IN, state.in, group.in(), context.counter("bytes received"));
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    Lane lane(Direction direction) {
        return direction == Direction.OUT ? out : in;
    }

    @Override
    public void suspend() {
        suspended = true;
    }

    @Override
    public void resume() {
        suspended = false;
    }

    private double cost(Frame frame) {
        return Offloads.wireLength(frame) * nanosPerByte;
    }

    private final class PacedLane extends Lane {
        private final HeldFrames held;
        private final Schedule.Seat seat;
        private final Counter bytes;

        /** The time that has been booked and not used. It may be used from {@link #turn} on. */
        private double credit;

        private long turn;

        PacedLane(Direction direction, HeldFrames held, Schedule schedule, Counter bytes) {
            super(direction, held);
            this.held = held;
            this.bytes = bytes;
            seat = schedule.new Seat(context::now);
        }

        /** While the chain is suspended a neighbour may be handing over, and cannot wait. */
        @Override
        boolean isFull() {
            return suspended ? held.bytes() >= HAND_OVER_BYTES : !held.isEmpty();
        }

        /** On a slow link a whole 64 KiB would arrive as a lump after a long silence, which TCP takes for a loss. */
        @Override
        void admit(Frame frame) {
            boolean isLump = frame.segmentSize() != 0 && cost(frame) > Schedule.BURST / 2.0;
            (isLump ? Offloads.finish(frame) : List.of(frame)).forEach(piece -> held.add(0, piece));
        }

        @Override
        long turnOf(HeldFrames.Held first, long now) {
            for (double cost = cost(first.frame()); turn <= now && credit < cost; credit += Schedule.SLICE) {
                turn = seat.book();
            }
            return turn;
        }

        @Override
        void passed(Frame frame) {
            credit = Math.max(0, credit - cost(frame));
            bytes.add(Offloads.wireLength(frame));
        }
    }
}
