package org.backplane.bench;

import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.backplane.core.pdm.Environment;

/** A world in which time passes, and deferred work is done, only when the test says so. */
final class SteppedEnvironment implements Environment {
    private final boolean containFailures;
    private final AtomicLong time = new AtomicLong();
    private final Recording<Runnable> deferred = new Recording<>();
    private final Recording<String> mistakes = new Recording<>();
    private final Recording<AssertionError> failures = new Recording<>();
    private volatile int cpu;

    SteppedEnvironment(boolean containFailures) {
        this.containFailures = containFailures;
    }

    @Override
    public long nanoTime() {
        return time.get();
    }

    @Override
    public boolean runsThreads() {
        return false;
    }

    @Override
    public void defer(String name, Runnable request) {
        deferred.add(request);
    }

    @Override
    public int actingCpu() {
        return cpu;
    }

    @Override
    public void guestMistake(String message) {
        mistakes.add(message);
    }

    @Override
    public void instanceFailed(String name, Throwable cause) {
        if (!containFailures) {
            failures.add(new AssertionError(name + " has failed: " + cause, cause));
        }
    }

    void advance(long nanos) {
        time.addAndGet(nanos);
    }

    void actAs(int index) {
        cpu = index;
    }

    /** Returns whether there was anything to do. */
    boolean runDeferred() {
        List<Runnable> requests = deferred.take();
        requests.forEach(Runnable::run);
        return !requests.isEmpty();
    }

    List<String> takeMistakes() {
        return mistakes.take();
    }

    void throwFailure() {
        List<AssertionError> taken = failures.take();
        if (!taken.isEmpty()) {
            throw taken.getFirst();
        }
    }
}
