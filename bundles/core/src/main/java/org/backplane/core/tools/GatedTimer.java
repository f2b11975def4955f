package org.backplane.core.tools;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.StateTree;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.time.Dispatcher;
import org.backplane.core.time.Job;
import org.backplane.core.time.VirtualClock;
import org.jspecify.annotations.Nullable;

/** A timer whose arming is part of its owner's state. */
public final class GatedTimer implements Timer, Resource {
    private final Gate gate;
    private final VirtualClock clock;
    private final Dispatcher dispatcher;
    private final Runnable expired;
    private final Job job = new Job(this::fire);
    private boolean active;
    private boolean armed;
    private long deadline;

    public GatedTimer(Gate gate, VirtualClock clock, Dispatcher dispatcher, Runnable expired) {
        this.gate = gate;
        this.clock = clock;
        this.dispatcher = dispatcher;
        this.expired = expired;
    }

    @Override
    public synchronized void armAt(long deadline) {
        this.deadline = deadline;
        armed = true;
        if (active) {
            dispatcher.submitAt(job, deadline);
        }
    }

    @Override
    public void armAfter(Duration delay) {
        long now = clock.now();
        armAt(now + Math.clamp(TimeUnit.NANOSECONDS.convert(delay), 0, Long.MAX_VALUE - now));
    }

    @Override
    public synchronized void cancel() {
        if (armed) {
            armed = false;
            dispatcher.cancel(job);
        }
    }

    @Override
    public synchronized boolean isArmed() {
        return armed;
    }

    @Override
    public synchronized Optional<Object> save() {
        return Optional.of(armed ? deadline : StateTree.NULL);
    }

    @Override
    public void load(Object stored) {
        if (stored instanceof Long time) {
            armAt(time);
        } else {
            cancel();
        }
    }

    @Override
    public synchronized void activate(@Nullable Resource predecessor) {
        active = true;
        if (armed) {
            armAt(deadline);
        }
    }

    @Override
    public void reset() {
        cancel();
    }

    @Override
    public synchronized void silence() {
        active = false;
        dispatcher.cancel(job);
    }

    @Override
    public void release() {
        silence();
    }

    private void fire() {
        if (gate.enter()) {
            try {
                // It may have been cancelled or armed anew while this thread waited for the section.
                if (disarmIfDue()) {
                    expired.run();
                }
            } catch (Throwable thrown) {
                gate.fail(thrown);
                leaveForSuccessor();
            } finally {
                gate.leave();
            }
        }
    }

    private synchronized boolean disarmIfDue() {
        boolean due = armed && deadline <= clock.now();
        if (due) {
            cancel();
        }
        return due;
    }

    /** A periodic timer whose callback threw would otherwise never tick again, even in the code that revives it. */
    private synchronized void leaveForSuccessor() {
        armed = true;
    }
}
