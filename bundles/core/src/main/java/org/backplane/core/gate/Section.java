package org.backplane.core.gate;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.backplane.api.machine.MachineException;
import org.backplane.api.pdm.CriticalSection;

/** A recursive lock that knows who is inside it. */
public final class Section implements CriticalSection, AutoCloseable {
    private static final class OwnedLock extends ReentrantLock {
        Optional<Thread> holder() {
            return Optional.ofNullable(getOwner());
        }
    }

    private final OwnedLock lock = new OwnedLock();
    private final LockOrder order;
    private final LockRecord record;

    /** The last wait ran out. A machine's end takes many steps, and should not wait in full at each. */
    private volatile boolean overdue;

    public Section(String name, LockOrder order) {
        this.order = order;
        this.record = new LockRecord(name, order, lock::isHeldByCurrentThread, lock::holder);
        order.add(record);
    }

    @Override
    public void enter() {
        record.checkOrder();
        if (!lock.tryLock()) {
            record.waitFor(lock);
        }
    }

    @Override
    public boolean tryEnter(Duration timeout) {
        return record.tryAcquire(lock, timeout);
    }

    /**
     * Enters for the core, which must not hang with a caller that never returns.
     *
     * @throws MachineException with that caller's stack
     */
    public void enterWithin(Duration patience) {
        overdue = !tryEnter(overdue ? patience.dividedBy(20) : patience);
        if (overdue) {
            throw new MachineException("a call into %s does not return: %s"
                    .formatted(
                            record.name(), lock.holder().map(Threads::stackOf).orElse("it has just left")));
        }
    }

    /** Runs an action between {@link #enterWithin} and {@link #leave}. */
    public void runWithin(Duration patience, Runnable action) {
        enterWithin(patience);
        try {
            action.run();
        } finally {
            leave();
        }
    }

    public <T> T callWithin(Duration patience, Supplier<T> action) {
        enterWithin(patience);
        try {
            return action.get();
        } finally {
            leave();
        }
    }

    @Override
    public void leave() {
        lock.unlock();
    }

    public boolean isHeldByCurrentThread() {
        return lock.isHeldByCurrentThread();
    }

    /** Takes this section off the machine's list. It still works for whoever holds on to it. */
    @Override
    public void close() {
        order.remove(record);
    }

    Condition newCondition() {
        return lock.newCondition();
    }

    LockRecord record() {
        return record;
    }
}
