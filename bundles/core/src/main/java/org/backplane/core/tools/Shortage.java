package org.backplane.core.tools;

import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Threads;
import org.jspecify.annotations.Nullable;

/** Something that a driver waits for the host to give it, and without which its machine does not run. */
public final class Shortage implements Resource {
    private static final Duration INTERVAL = Duration.ofMillis(200);

    private final String threadName;
    private final Gate gate;
    private final Runnable onChange;
    private @Nullable String reason;
    private boolean ended;

    public Shortage(String threadName, Gate gate, Runnable onChange) {
        this.threadName = threadName;
        this.gate = gate;
        this.onChange = onChange;
    }

    /** An instance's own threads are held while its machine is paused, so the core has one ask. */
    public synchronized void begin(String why, BooleanSupplier isOver) {
        if (reason == null && !ended) {
            reason = why;
            Threads.start(threadName, () -> watch(isOver));
            onChange.run();
        }
    }

    public synchronized Optional<String> reason() {
        return Optional.ofNullable(reason);
    }

    @Override
    public void silence() {
        release();
    }

    @Override
    public synchronized void release() {
        ended = true;
        notifyAll();
    }

    private void watch(BooleanSupplier isOver) {
        try {
            boolean over = false;
            while (!over && rest()) {
                over = isOver.getAsBoolean();
            }
        } catch (Throwable thrown) {
            gate.fail(thrown);
        } finally {
            synchronized (this) {
                reason = null;
            }
            onChange.run();
        }
    }

    /** Returns whether the owner is still there. */
    @SuppressWarnings("WaitNotInLoop") // Waking early only makes it ask early.
    private synchronized boolean rest() throws InterruptedException {
        if (!ended) {
            wait(INTERVAL.toMillis());
        }
        return !ended;
    }
}
