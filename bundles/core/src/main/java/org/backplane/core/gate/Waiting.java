package org.backplane.core.gate;

import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Bounded waits for the core's own steps, which an interrupt must not leave half done. */
public final class Waiting {
    /** A wait that returns whether it got what it waited for. */
    public interface Wait {
        boolean forNanos(long nanos) throws InterruptedException;
    }

    private Waiting() {}

    /** Waits through interrupts, and passes them on afterwards. */
    public static boolean upTo(Duration timeout, Wait wait) {
        long start = System.nanoTime();
        long nanos = TimeUnit.NANOSECONDS.convert(timeout);
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return wait.forNanos(Math.max(0, nanos - (System.nanoTime() - start)));
                } catch (InterruptedException e) {
                    interrupted = true;
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    public static boolean forEnd(Thread thread, Duration timeout) {
        return upTo(timeout, nanos -> thread.join(Duration.ofNanos(nanos)));
    }

    public static boolean forLatch(CountDownLatch latch, Duration timeout) {
        return upTo(timeout, nanos -> latch.await(nanos, TimeUnit.NANOSECONDS));
    }
}
