package org.backplane.core.machine;

import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.backplane.api.machine.MachineException;
import org.backplane.core.gate.Threads;
import org.backplane.core.pdm.Chassis;

/** Serialises all that changes a machine. The guest's own accesses never take it. */
final class ControlLock {
    private final ReentrantLock lock = new ReentrantLock();
    private final Chassis chassis;
    private final Runnable afterUnlocking;

    ControlLock(Chassis chassis, Runnable afterUnlocking) {
        this.chassis = chassis;
        this.afterUnlocking = afterUnlocking;
    }

    /** A change waits for the callbacks that are under way, so a callback must not wait for a change. */
    boolean isInsideCallback() {
        return chassis.locks.isAnyHeldByCurrentThread();
    }

    void requireOutsideCallbacks() {
        if (isInsideCallback()) {
            throw new MachineException(
                    chassis.machineName + " cannot be controlled from a callback of its own devices");
        }
    }

    /** Runs an action under the lock. The caller's thread never runs a bundle's code: see {@link Threads#callOnNew}. */
    <T> T call(Supplier<T> action) {
        requireOutsideCallbacks();
        if (lock.isHeldByCurrentThread()) {
            return action.get();
        }
        return Threads.callOnNew(chassis.machineName + "/control", () -> {
            lock();
            try {
                return action.get();
            } finally {
                unlock();
            }
        });
    }

    void run(Runnable action) {
        call(() -> {
            action.run();
            return true;
        });
    }

    /** For a change that spans machines. */
    @SuppressWarnings("LockNotBeforeTry") // The caller unlocks.
    void lock() {
        lock.lock();
    }

    void unlock() {
        lock.unlock();
        afterUnlocking.run();
    }
}
