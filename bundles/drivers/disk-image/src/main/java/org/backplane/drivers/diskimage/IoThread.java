package org.backplane.drivers.diskimage;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.backplane.api.block.BlockPort;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.api.pdm.Link;
import org.jspecify.annotations.Nullable;

/**
 * Carries requests from inside the critical section to a thread that may block, and their answers back. Both ways go in
 * batches: the thread is woken only if it sleeps, and enters the section once for many answers.
 */
final class IoThread {
    /** A guest that waits for each answer sends its next request within this time, and is spared waking the thread. */
    private static final long SPIN_NANOS = Runtime.getRuntime().availableProcessors() > 1 ? 50_000 : 0;

    /** With a long queue, the guest gets the first answers while the thread works on the rest. */
    private static final int BATCH_REQUESTS = 16;

    private static final long BATCH_BYTES = 256 << 10;

    private record Answer(BlockRequest request, BlockStatus status) {}

    private final CriticalSection section;
    private final Link<BlockPort> above;
    private final Function<BlockRequest, BlockStatus> server;
    private final Queue<BlockRequest> waiting = new ConcurrentLinkedQueue<>();
    private final Queue<Answer> answers = new ConcurrentLinkedQueue<>();

    /** Held while a request is in neither queue. Its holder never waits for the section. */
    private final Object serving = new Object();

    private final AtomicReference<@Nullable Thread> sleeper = new AtomicReference<>();
    private boolean suspended = true;

    IoThread(DriverContext context, Link<BlockPort> above, Function<BlockRequest, BlockStatus> server) {
        this.section = context.criticalSection();
        this.above = above;
        this.server = server;
        context.thread("io", this::step);
    }

    void submit(BlockRequest request) {
        if (suspended) {
            answer(request, server.apply(request));
            return;
        }
        waiting.add(request);
        if (sleeper.get() != null) {
            LockSupport.unpark(sleeper.getAndSet(null));
        }
    }

    /** Returns when every request has been answered. */
    void suspend() {
        do {
            serveBatch();
        } while (!waiting.isEmpty());
        // The thread may have taken the last request meanwhile.
        serveBatch();
        suspended = true;
        deliver();
    }

    void resume() {
        suspended = false;
    }

    private void step() throws InterruptedException {
        awaitRequest();
        serveBatch();
        section.run(this::deliver);
    }

    private void awaitRequest() throws InterruptedException {
        long start = System.nanoTime();
        while (waiting.isEmpty() && System.nanoTime() - start < SPIN_NANOS) {
            Thread.onSpinWait();
        }
        while (waiting.isEmpty()) {
            sleeper.set(Thread.currentThread());
            if (waiting.isEmpty()) {
                LockSupport.park(this);
            }
            sleeper.set(null);
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
        }
    }

    /** No answer waits for a flush that comes after it. */
    private void serveBatch() {
        synchronized (serving) {
            long bytes = 0;
            for (int count = 0; count < BATCH_REQUESTS && bytes < BATCH_BYTES; count++) {
                BlockRequest request = waiting.peek();
                if (request == null || (count > 0 && request.operation() == BlockRequest.Operation.FLUSH)) {
                    return;
                }
                answers.add(new Answer(waiting.remove(), server.apply(request)));
                bytes += request.length();
            }
        }
    }

    private void deliver() {
        for (Answer next = answers.poll(); next != null; next = answers.poll()) {
            answer(next.request(), next.status());
        }
    }

    private void answer(BlockRequest request, BlockStatus status) {
        BlockPort port = above.peer();
        if (port != null) {
            port.completed(request, status);
        }
    }
}
