package org.backplane.core.gate;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Lock;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.backplane.api.machine.LockReport;

/** What every kind of section has: a name, a place in the lock order, and a count of the waits for it. */
final class LockRecord {
    private final String name;
    private final LockOrder order;
    private final boolean checked;
    private final BooleanSupplier heldByCurrentThread;
    private final Supplier<Optional<Thread>> holder;
    private final LongAdder contentions = new LongAdder();
    private final LongAdder waitedNanos = new LongAdder();

    LockRecord(String name, LockOrder order, BooleanSupplier heldByCurrentThread, Supplier<Optional<Thread>> holder) {
        this.name = name;
        this.order = order;
        this.checked = order.isChecked();
        this.heldByCurrentThread = heldByCurrentThread;
        this.holder = holder;
    }

    String name() {
        return name;
    }

    boolean isHeldByCurrentThread() {
        return heldByCurrentThread.getAsBoolean();
    }

    void checkOrder() {
        if (checked) {
            order.check(this);
        }
    }

    /** Takes a lock that was found busy. */
    @SuppressWarnings("LockNotBeforeTry") // The caller unlocks.
    void waitFor(Lock lock) {
        long start = System.nanoTime();
        contentions.increment();
        lock.lock();
        waitedNanos.add(System.nanoTime() - start);
    }

    boolean tryAcquire(Lock lock, Duration timeout) {
        checkOrder();
        if (lock.tryLock()) {
            return true;
        }
        long start = System.nanoTime();
        contentions.increment();
        try {
            return Waiting.upTo(timeout, nanos -> lock.tryLock(nanos, TimeUnit.NANOSECONDS));
        } finally {
            waitedNanos.add(System.nanoTime() - start);
        }
    }

    LockReport report() {
        return new LockReport(
                name, holder.get().map(Thread::getName), contentions.sum(), Duration.ofNanos(waitedNanos.sum()));
    }
}
