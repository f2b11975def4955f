package org.backplane.drivers.sharedfolders;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.hgcm.HgcmCall;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.CriticalSection;
import org.backplane.drivers.sharedfolders.host.FileErrors;

/**
 * Runs a share's calls, one at a time and in order. Linux's driver makes a call for each page and each part of a path,
 * and waits for it, so the way to another thread and back would cost more than the work. A call therefore runs at once,
 * on the thread that brings it, unless it is known to be slow, the file system is not local, or recent calls were slow.
 */
final class Worker {
    /** The work for a call, which is answered with success unless this throws. */
    @FunctionalInterface
    interface Server {
        void serve(HgcmCall call, Pace pace) throws HgcmException;
    }

    private static final int MAX_PENDING = 1024;
    private static final long SLOW_NANOS = Duration.ofMillis(5).toNanos();

    /** How many quick calls make up for a slow one. One alone proves nothing: its thread may have lost the host's CPU. */
    private static final int PENALTY = 16;

    private final DriverContext context;
    private final CriticalSection section;
    private final boolean local;
    private final Runnable release;
    private final Counter hurried;
    private final Counter patient;
    private final BlockingQueue<Runnable> jobs = new LinkedBlockingQueue<>();

    /** The instance, and its thread during a job. A thread that is stuck in the kernel may outlast the instance. */
    private final AtomicInteger users = new AtomicInteger(1);

    private final List<Runnable> whenIdle = new ArrayList<>();
    private int pending;
    private int distrust;

    /** @param release closes what the calls use, once none can run any more */
    Worker(DriverContext context, boolean local, Runnable release) {
        this.context = context;
        this.local = local;
        this.release = release;
        section = context.criticalSection();
        context.whenGone("descriptors", this::leave);
        context.thread("files", this::step);
        hurried = context.counter("calls-at-once");
        patient = context.counter("calls-by-thread");
    }

    /** Returns false if the call was turned away, because too many are waiting. */
    boolean submit(HgcmCall call, Server server) {
        if (local && pending == 0 && distrust <= PENALTY) {
            int status = run(call, server, Pace.HURRIED);
            if (status != FileErrors.TRY_AGAIN) {
                hurried.increment();
                call.complete(status);
                return true;
            }
        }
        if (pending >= MAX_PENDING) {
            call.complete(FileErrors.TRY_AGAIN);
            return false;
        }
        patient.increment();
        pending++;
        jobs.add(() -> {
            int status = call.isOpen() ? run(call, server, Pace.PATIENT) : HgcmStatus.INTERRUPTED;
            done(() -> call.complete(status));
        });
        return true;
    }

    /** Runs a chore once the calls so far are done. */
    void afterCalls(Runnable chore) {
        if (pending == 0) {
            chore.run();
            return;
        }
        pending++;
        jobs.add(() -> {
            chore.run();
            done(() -> {});
        });
    }

    /** Keeps a suspension from ending before all is done. */
    void finish() {
        if (pending > 0) {
            whenIdle.add(context.finishLater());
        }
    }

    private int run(HgcmCall call, Server server, Pace pace) {
        long start = System.nanoTime();
        try {
            server.serve(call, pace);
            return HgcmStatus.SUCCESS;
        } catch (HgcmException e) {
            return e.status();
        } finally {
            distrust = Math.clamp(distrust + (System.nanoTime() - start > SLOW_NANOS ? PENALTY : -1), 0, 2 * PENALTY);
        }
    }

    private void done(Runnable answer) {
        section.run(() -> {
            pending--;
            answer.run();
            if (pending == 0) {
                whenIdle.forEach(Runnable::run);
                whenIdle.clear();
            }
        });
    }

    private void step() throws InterruptedException {
        Runnable job = jobs.take();
        if (users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0) {
            try {
                job.run();
            } finally {
                leave();
            }
        }
    }

    private void leave() {
        if (users.decrementAndGet() == 0) {
            release.run();
        }
    }
}
