package org.backplane.core.tools;

import java.util.function.BooleanSupplier;

/** Keeps the threads of a machine's instances from their work while the machine does not run. */
public final class ThreadHold {
    private volatile boolean held = true;

    public boolean isHeld() {
        return held;
    }

    public synchronized void set(boolean hold) {
        held = hold;
        notifyAll();
    }

    /** Waits until the hold is lifted, or the thread is told to stop, which interrupts it. */
    synchronized void await(BooleanSupplier stopping) {
        while (held && !stopping.getAsBoolean()) {
            try {
                wait();
            } catch (InterruptedException e) {
                if (stopping.getAsBoolean()) {
                    Thread.currentThread().interrupt();
                }
            }
        }
    }
}
