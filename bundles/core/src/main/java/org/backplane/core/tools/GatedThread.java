package org.backplane.core.tools;

import java.io.IOException;
import java.time.Duration;
import org.backplane.api.machine.ThreadReport;
import org.backplane.api.pdm.ThreadBody;
import org.backplane.core.bus.Resource;
import org.backplane.core.gate.Gate;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A thread of an instance. The core starts it once the instance is up, as a new Java thread each time. */
public final class GatedThread implements Resource {
    private static final Logger LOG = LoggerFactory.getLogger(GatedThread.class);

    /** Unwinds a thread whose instance has gone or failed. */
    private static final class Dismissed extends Error {
        Dismissed() {
            super("the thread's instance is gone", null, false, false);
        }
    }

    private final String name;
    private final String threadName;
    private final Gate gate;
    private final ThreadHold hold;
    private final ThreadBody body;
    private volatile @Nullable Thread thread;
    private volatile boolean stopping;
    private volatile boolean held;
    private boolean interruptDeferred;

    public GatedThread(String name, String threadName, Gate gate, ThreadHold hold, ThreadBody body) {
        this.name = name;
        this.threadName = threadName;
        this.gate = gate;
        this.hold = hold;
        this.body = body;
    }

    public synchronized void start() {
        stopping = isDismissed();
        if (thread == null && !stopping) {
            Thread fresh = Threads.create(threadName, this::loop);
            thread = fresh;
            fresh.start();
        }
    }

    /** Call inside the section, so that the interrupt cannot hit another instance that the thread is calling. */
    public synchronized void askToStop() {
        stopping = true;
        Thread current = thread;
        if (current != null) {
            current.interrupt();
        }
    }

    /** Call outside the section, which the thread may need to finish its step. */
    public void awaitStop(Duration patience) {
        Thread current = thread;
        if (current != null && !isCurrent() && !Waiting.forEnd(current, patience)) {
            LOG.warn("A thread does not end when interrupted: {}", Threads.stackOf(current));
        }
    }

    public ThreadReport report(String owner) {
        return new ThreadReport(owner, name, Threads.status(thread, held));
    }

    @Override
    public void silence() {
        askToStop();
    }

    @Override
    public void release() {
        askToStop();
    }

    public boolean isCurrent() {
        return Thread.currentThread().equals(thread);
    }

    /** Before this thread enters the section from outside. */
    void awaitTurn() {
        if (hold.isHeld()) {
            held = true;
            hold.await(() -> stopping);
            held = false;
        }
    }

    /** Once it has entered. Returns false, outside again, if the machine was paused meanwhile. */
    boolean mayStay() {
        if (isDismissed()) {
            gate.section().leave();
            throw new Dismissed();
        }
        if (hold.isHeld() && !stopping) {
            gate.section().leave();
            return false;
        }
        // An interrupt would close any channel that a neighbour in the chain uses.
        interruptDeferred = Thread.interrupted();
        return true;
    }

    /** Once it has left again. */
    void afterLeaving() {
        if (interruptDeferred) {
            interruptDeferred = false;
            Thread.currentThread().interrupt();
        }
    }

    private boolean isDismissed() {
        return switch (gate.phase()) {
            case INITIALISING, READY, LIMITED -> false;
            case CLOSING, CLOSED, FAILED -> true;
        };
    }

    private void loop() {
        do {
            awaitTurn();
            if (!stopping) {
                step();
            }
        } while (goesOn());
    }

    private void step() {
        try {
            body.step();
        } catch (Throwable thrown) {
            boolean interrupted = thrown instanceof InterruptedException || thrown instanceof IOException;
            if (!(stopping && interrupted) && !isDismissed()) {
                gate.fail(thrown);
            }
        } finally {
            while (gate.section().isHeldByCurrentThread()) {
                gate.section().leave();
            }
        }
    }

    private synchronized boolean goesOn() {
        if (stopping || isDismissed()) {
            thread = null;
            return false;
        }
        return true;
    }
}
