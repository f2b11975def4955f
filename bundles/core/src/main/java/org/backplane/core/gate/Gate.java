package org.backplane.core.gate;

import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.locks.Condition;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The way into one instance's code. A caller is admitted inside the instance's section, which also guards the gate, so
 * passing costs no atomic operation beyond the lock's, and to hold the section is to know that nobody else is inside.
 *
 * {@snippet :
 * if (gate.enter()) {
 *     try {
 *         callback.run();
 *     } catch (Throwable thrown) {
 *         gate.fail(thrown);
 *     } finally {
 *         gate.leave();
 *     }
 * }
 * }
 */
public final class Gate {
    /** Whom a gate admits. */
    public enum Phase {
        /** Only the thread that made the gate. */
        INITIALISING,
        READY,
        /** The instance is finishing its work. Its own callbacks are admitted, and the guest waits. */
        LIMITED,
        /** Nobody; the callers inside are leaving. */
        CLOSING,
        CLOSED,
        /** Nobody, since a call has thrown. */
        FAILED
    }

    private final Section section;
    private final Condition phaseChanged;
    private volatile Phase phase = Phase.INITIALISING;
    private @Nullable Thread initialiser = Thread.currentThread();
    private @Nullable Consumer<Throwable> onFailure;
    private @Nullable Runnable whenEmpty;
    private int callers;

    /** @param onFailure hears of the first exception, inside the section */
    public Gate(Section section, Consumer<Throwable> onFailure) {
        this.section = section;
        this.phaseChanged = section.newCondition();
        this.onFailure = onFailure;
    }

    public Section section() {
        return section;
    }

    public Phase phase() {
        return phase;
    }

    /** Returns true inside the section, to be matched by {@link #leave}, or false outside it. */
    public boolean enter() {
        section.enter();
        return admit();
    }

    /** Like {@link #enter}, but waits while the gate is limited. */
    public boolean enterForGuest() {
        section.enter();
        while (phase == Phase.LIMITED && callers == 0) {
            phaseChanged.awaitUninterruptibly();
        }
        return admit();
    }

    public void leave() {
        try {
            if (--callers == 0 && whenEmpty != null) {
                finishClosing();
            }
        } finally {
            section.leave();
        }
    }

    /** Makes a call, and returns whether it was admitted and did not throw. */
    public boolean run(Runnable call) {
        if (!enter()) {
            return false;
        }
        try {
            call.run();
            return true;
        } catch (Throwable thrown) {
            fail(thrown);
            return false;
        } finally {
            leave();
        }
    }

    /** Admits everybody, unless the gate has failed or closed. */
    public void open() {
        section.run(() -> {
            initialiser = null;
            moveOnTo(Phase.READY);
        });
    }

    public void limit() {
        section.run(() -> moveOnTo(Phase.LIMITED));
    }

    public void fail(Throwable cause) {
        section.run(() -> {
            if (moveOnTo(Phase.FAILED) && onFailure != null) {
                onFailure.accept(cause);
            }
        });
    }

    /**
     * Waits for the callers inside, admits no more, and runs {@code teardown} inside the section. Asked from inside a
     * call, it returns at once, and the teardown runs when that call leaves. Only the first request counts.
     *
     * @throws MachineException with the stack of a caller that outlasts {@code patience}; the gate stays as it was
     */
    public void close(Duration patience, Runnable teardown) {
        section.runWithin(patience, () -> {
            if (phase == Phase.CLOSING || phase == Phase.CLOSED) {
                return;
            }
            phase = Phase.CLOSING;
            phaseChanged.signalAll();
            whenEmpty = teardown;
            if (callers == 0) {
                finishClosing();
            }
        });
    }

    /** Admits a caller that has entered the section, or leaves the section for it. */
    boolean admit() {
        Phase now = phase;
        if (now == Phase.READY
                || now == Phase.LIMITED
                || (now == Phase.INITIALISING && Thread.currentThread().equals(initialiser))) {
            callers++;
            return true;
        }
        section.leave();
        return false;
    }

    private boolean moveOnTo(Phase next) {
        if (phase != Phase.INITIALISING && phase != Phase.READY && phase != Phase.LIMITED) {
            return false;
        }
        phase = next;
        phaseChanged.signalAll();
        return true;
    }

    private void finishClosing() {
        Runnable teardown = Objects.requireNonNull(whenEmpty);
        whenEmpty = null;
        onFailure = null;
        initialiser = null;
        try {
            teardown.run();
        } finally {
            phase = Phase.CLOSED;
        }
    }
}
