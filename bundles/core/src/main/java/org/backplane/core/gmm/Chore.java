package org.backplane.core.gmm;

import java.time.Duration;
import java.util.Optional;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Background work that has a thread only while there is something to do. */
final class Chore {
    private static final Logger LOG = LoggerFactory.getLogger(Chore.class);
    private static final Duration PATIENCE = Duration.ofSeconds(10);

    /** One turn of the work. */
    interface Turn {
        /** Returns how long to wait for the next turn, unless it is asked for sooner, or nothing if the work is done. */
        Optional<Duration> run() throws InterruptedException;
    }

    private final String name;
    private final Turn turn;
    private @Nullable Thread thread;
    private boolean asked;
    private boolean closed;

    Chore(String name, Turn turn) {
        this.name = name;
        this.turn = turn;
    }

    /** Asks for a turn, and does not wait for it. */
    synchronized void ask() {
        asked = true;
        if (thread == null && !closed) {
            thread = Threads.start(name, this::work);
        }
        notifyAll();
    }

    void close() {
        Thread last;
        synchronized (this) {
            closed = true;
            last = thread;
        }
        if (last != null) {
            last.interrupt();
            Waiting.forEnd(last, PATIENCE);
        }
    }

    private void work() {
        try {
            Optional<Duration> rest = Optional.empty();
            while (awaitTurn(rest)) {
                try {
                    rest = turn.run();
                } catch (RuntimeException e) {
                    LOG.error("{}: {}", name, e.getMessage(), e);
                    rest = Optional.of(PATIENCE);
                }
            }
        } catch (InterruptedException _) {
            // Only close() interrupts.
        }
    }

    @SuppressWarnings("WaitNotInLoop") // A turn that comes early does no harm.
    private synchronized boolean awaitTurn(Optional<Duration> rest) throws InterruptedException {
        if (closed || (!asked && rest.isEmpty())) {
            thread = null;
            return false;
        }
        if (!asked) {
            wait(Math.max(1, rest.orElseThrow().toMillis()));
        }
        asked = false;
        return true;
    }
}
