package org.backplane.core.migration;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.backplane.core.gate.Threads;
import org.backplane.core.gate.Waiting;
import org.jspecify.annotations.Nullable;

/** Holds a guest's CPUs back for a growing share of the time, so that it changes fewer pages. */
final class Throttle implements AutoCloseable {
    private static final List<Integer> PERCENTS = List.of(0, 50, 75, 88, 94, 97);
    private static final Duration PERIOD = Duration.ofMillis(20);

    private final Consumer<Duration> holdCpus;
    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile int level;
    private @Nullable Thread thread;

    Throttle(Consumer<Duration> holdCpus) {
        this.holdCpus = holdCpus;
    }

    int percent() {
        return PERCENTS.get(level);
    }

    /** Halves what the guest has left, or returns false if that is the least already. */
    boolean tighten() {
        int next = level + 1;
        if (next == PERCENTS.size()) {
            return false;
        }
        level = next;
        if (thread == null) {
            thread = Threads.start("migration/throttle", this::run);
        }
        return true;
    }

    @Override
    public void close() {
        closed.countDown();
        if (thread != null) {
            Waiting.forEnd(thread, Duration.ofSeconds(1));
        }
    }

    private void run() {
        Duration held;
        do {
            held = PERIOD.multipliedBy(percent()).dividedBy(100);
            holdCpus.accept(held);
        } while (!Waiting.forLatch(closed, PERIOD.minus(held)));
    }
}
