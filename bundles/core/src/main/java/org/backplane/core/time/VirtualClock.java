package org.backplane.core.time;

import java.util.concurrent.locks.StampedLock;
import java.util.function.LongSupplier;

/** Nanoseconds that pass only while a machine runs. */
public final class VirtualClock {
    private final LongSupplier source;
    private final StampedLock lock = new StampedLock();
    private boolean running;

    /** While running, what to add to the source; while stopped, the time itself. */
    private long base;

    public VirtualClock(LongSupplier source) {
        this.source = source;
    }

    public long now() {
        while (true) {
            long stamp = lock.tryOptimisticRead();
            long now = running ? base + source.getAsLong() : base;
            if (lock.validate(stamp)) {
                return now;
            }
            lock.unlockRead(lock.readLock()); // Waits for the writer.
        }
    }

    /** Only while it is stopped. */
    public void set(long time) {
        long stamp = lock.writeLock();
        base = time;
        lock.unlockWrite(stamp);
    }

    public void setRunning(boolean run) {
        long stamp = lock.writeLock();
        if (run != running) {
            base += run ? -source.getAsLong() : source.getAsLong();
            running = run;
        }
        lock.unlockWrite(stamp);
    }
}
