package org.backplane.drivers.networkfilters;

import java.util.SplittableRandom;
import org.backplane.api.config.Config;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Counter;
import org.backplane.api.state.State;
import org.backplane.network.Offloads;

/** A bad link. The fate of a wire frame follows from the seed, its direction and its number, and from nothing else. */
final class Impair extends HoldingFilter {
    /** How far one direction has come. */
    static final class Progress implements State {
        final HeldFrames held = new HeldFrames();
        long frames;

        /** The time of the last frame that keeps its place, which jitter must not let the next overtake. */
        long lastTime;
    }

    static final class Both implements State {
        final Progress out = new Progress();
        final Progress in = new Progress();
    }

    private final Both state = new Both();
    private final DriverContext context;
    private final ImpairType.Directions directions;
    private final double loss;
    private final double duplicate;
    private final double reorder;
    private final long delay;
    private final long jitter;
    private final long reorderDelay;
    private final long buffer;
    private final Counter lost;
    private final Counter duplicated;
    private final Counter reordered;
    private final Lane out;
    private final Lane in;

    Impair(DriverContext context) {
        super(context);
        this.context = context;
        Config config = context.config();
        directions = config.get(ImpairType.DIRECTION);
        loss = config.get(ImpairType.LOSS);
        duplicate = config.get(ImpairType.DUPLICATE);
        reorder = config.get(ImpairType.REORDER);
        delay = config.get(ImpairType.DELAY).toNanos();
        jitter = config.get(ImpairType.JITTER).toNanos();
        reorderDelay = config.get(ImpairType.REORDER_DELAY).toNanos();
        buffer = config.get(ImpairType.BUFFER);
        lost = context.counter("frames lost");
        duplicated = context.counter("frames duplicated");
        reordered = context.counter("frames reordered");
        SplittableRandom series = new SplittableRandom(config.get(ImpairType.SEED));
        out = new BadLane(Direction.OUT, state.out, series.nextLong());
        in = new BadLane(Direction.IN, state.in, series.nextLong());
    }

    @Override
    public State state() {
        return state;
    }

    @Override
    Lane lane(Direction direction) {
        return direction == Direction.OUT ? out : in;
    }

    private final class BadLane extends Lane {
        private final Progress progress;
        private final long series;
        private final boolean suffers;

        BadLane(Direction direction, Progress progress, long series) {
            super(direction, progress.held);
            this.progress = progress;
            this.series = series;
            suffers = directions.include(direction);
        }

        @Override
        boolean isFull() {
            return progress.held.bytes() >= buffer;
        }

        @Override
        void admit(Frame frame) {
            long now = context.now();
            if (suffers) {
                Offloads.finish(frame).forEach(piece -> decide(piece, now));
            } else {
                progress.held.add(now, frame);
            }
        }

        @Override
        long turnOf(HeldFrames.Held first, long now) {
            return first.time();
        }

        /** Each number is drawn whatever the settings are, so that one key does not change what another does. */
        private void decide(Frame frame, long now) {
            SplittableRandom fate = new SplittableRandom(series + progress.frames++);
            if (fate.nextDouble() < loss) {
                lost.increment();
                return;
            }
            long time = now + delay + Math.round(jitter * fate.nextDouble(-1, 1));
            progress.lastTime = Math.max(progress.lastTime, Math.max(now, time));
            time = progress.lastTime;
            if (fate.nextDouble() < reorder) {
                reordered.increment();
                time += reorderDelay;
            }
            progress.held.add(time, frame);
            if (fate.nextDouble() < duplicate) {
                duplicated.increment();
                progress.held.add(time, frame);
            }
        }
    }
}
