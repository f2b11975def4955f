package org.backplane.core.gate;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.ReadWriteSection;

/** A section for many readers or one writer. */
public final class SharedSection implements ReadWriteSection, AutoCloseable {
    private static final class OwnedLock extends ReentrantReadWriteLock {
        Optional<Thread> writer() {
            return Optional.ofNullable(getOwner());
        }

        boolean isHeldByCurrentThread() {
            return isWriteLockedByCurrentThread() || getReadHoldCount() > 0;
        }
    }

    private final OwnedLock lock = new OwnedLock();
    private final Side reading = new Side(lock.readLock());
    private final Side writing = new Side(lock.writeLock());
    private final LockOrder order;
    private final LockRecord record;

    public SharedSection(String name, LockOrder order) {
        this.order = order;
        this.record = new LockRecord(name, order, lock::isHeldByCurrentThread, lock::writer);
        order.add(record);
    }

    @Override
    public CriticalSection reading() {
        return reading;
    }

    @Override
    public CriticalSection writing() {
        return writing;
    }

    @Override
    public void close() {
        order.remove(record);
    }

    private final class Side implements CriticalSection {
        private final Lock side;

        Side(Lock side) {
            this.side = side;
        }

        @Override
        public void enter() {
            refuseUpgrade();
            record.checkOrder();
            // Unlike the plain tryLock, the timed one lets no stream of readers starve a writer.
            if (!Waiting.upTo(Duration.ZERO, nanos -> side.tryLock(nanos, TimeUnit.NANOSECONDS))) {
                record.waitFor(side);
            }
        }

        @Override
        public boolean tryEnter(Duration timeout) {
            refuseUpgrade();
            return record.tryAcquire(side, timeout);
        }

        @Override
        public void leave() {
            side.unlock();
        }

        private void refuseUpgrade() {
            if (equals(writing) && lock.getReadHoldCount() > 0 && !lock.isWriteLockedByCurrentThread()) {
                throw new IllegalStateException("a reader of " + record.name() + " cannot become its writer");
            }
        }
    }
}
