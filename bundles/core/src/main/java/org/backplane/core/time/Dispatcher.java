package org.backplane.core.time;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.PriorityQueue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.backplane.api.machine.ThreadReport;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a machine's jobs one at a time, soon or at a time on its clock. Between jobs its thread sleeps. */
public final class Dispatcher {
    private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

    private final String threadName;
    private final VirtualClock clock;
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition wake = lock.newCondition();
    private final Deque<Job> ready = new ArrayDeque<>();
    private final PriorityQueue<Job> timed = new PriorityQueue<>(
            Comparator.<Job>comparingLong(job -> job.deadline).thenComparingLong(job -> job.sequence));
    private long sequence;
    private long sleepingUntil = Long.MIN_VALUE;
    private boolean timersTurn;
    private volatile @Nullable Thread thread;

    public Dispatcher(String threadName, VirtualClock clock) {
        this.threadName = threadName;
        this.clock = clock;
    }

    /** Runs a job soon, and once however often it is asked for until then. */
    public void submit(Job job) {
        lock.lock();
        try {
            if (!job.queued) {
                job.queued = true;
                ready.add(job);
                wake.signal();
            }
        } finally {
            lock.unlock();
        }
    }

    /** Runs a job at a time, in place of any time set before. */
    public void submitAt(Job job, long deadline) {
        lock.lock();
        try {
            if (job.timed) {
                timed.remove(job);
            }
            job.timed = true;
            job.deadline = deadline;
            job.sequence = sequence++;
            timed.add(job);
            if (deadline < sleepingUntil) {
                wake.signal();
            }
        } finally {
            lock.unlock();
        }
    }

    /** Forgets a job. If the thread has just taken it, it still runs. */
    public void cancel(Job job) {
        lock.lock();
        try {
            if (job.timed) {
                timed.remove(job);
            }
            if (job.queued) {
                ready.remove(job);
            }
            job.timed = false;
            job.queued = false;
        } finally {
            lock.unlock();
        }
    }

    /** The earliest time at which a job waits, or {@link Long#MAX_VALUE}. */
    public long nextDeadline() {
        lock.lock();
        try {
            Job first = timed.peek();
            return first == null ? Long.MAX_VALUE : first.deadline;
        } finally {
            lock.unlock();
        }
    }

    /** Runs a job that is due on the caller's thread, and returns whether there was one. */
    public boolean runOne() {
        Job job;
        lock.lock();
        try {
            job = takeDue();
        } finally {
            lock.unlock();
        }
        if (job != null) {
            job.work.run();
        }
        return job != null;
    }

    /** Runs up to {@code limit} jobs on the caller's thread, and returns whether that was all that were due. */
    public boolean runDue(int limit) {
        for (int count = 0; count < limit; count++) {
            if (!runOne()) {
                return true;
            }
        }
        return false;
    }

    /** Starts a new thread, unless one runs. */
    public void start() {
        if (thread == null) {
            Thread fresh = Threads.create(threadName, this::serve);
            thread = fresh;
            fresh.start();
        }
    }

    /** Ends the thread after its current job. One that outlasts {@code patience} is reported, and left behind. */
    public boolean stop(Duration patience) {
        Thread stopping = thread;
        if (stopping == null) {
            return true;
        }
        lock.lock();
        try {
            thread = null;
            wake.signalAll();
        } finally {
            lock.unlock();
        }
        boolean ended = Waiting.forEnd(stopping, patience);
        if (!ended) {
            LOG.warn("A timer or task does not return: {}", Threads.stackOf(stopping));
        }
        return ended;
    }

    public boolean hasThread() {
        return thread != null;
    }

    public ThreadReport report() {
        Thread current = thread;
        return new ThreadReport("core", "events", Threads.status(current, current == null));
    }

    private void serve() {
        while (awaitWork()) {
            try {
                runOne();
            } catch (RuntimeException e) {
                LOG.error("A job of {} failed outside any gate", threadName, e);
            }
        }
    }

    private boolean awaitWork() {
        lock.lock();
        try {
            while (Thread.currentThread().equals(thread)) {
                long deadline = nextDeadline();
                long now = clock.now();
                if (!ready.isEmpty() || deadline <= now) {
                    return true;
                }
                sleepingUntil = deadline;
                try {
                    wake.awaitNanos(deadline - now);
                } catch (InterruptedException e) {
                    LOG.debug("A callback left {} interrupted", threadName, e);
                }
                sleepingUntil = Long.MIN_VALUE;
            }
            return false;
        } finally {
            lock.unlock();
        }
    }

    /** Timers and other jobs take turns, so that neither kind can starve the other. */
    private @Nullable Job takeDue() {
        timersTurn = !timersTurn;
        if ((timersTurn || ready.isEmpty()) && nextDeadline() <= clock.now()) {
            Job timer = timed.remove();
            timer.timed = false;
            return timer;
        }
        Job job = ready.poll();
        if (job != null) {
            job.queued = false;
        }
        return job;
    }
}
