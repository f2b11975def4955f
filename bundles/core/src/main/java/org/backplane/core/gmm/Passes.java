package org.backplane.core.gmm;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.memory.FusionReport;

/**
 * Runs the passes over all pages, one at a time. Fusion in the background sleeps between tables to keep within its
 * budget, and gives up its pass for anyone who waits.
 */
final class Passes {
    private static final Duration BETWEEN_PASSES = Duration.ofSeconds(2);
    private static final long SLICE_NANOS = 5_000_000;

    private final Gmm gmm;
    private final ReentrantLock lock = new ReentrantLock(true);
    private final Chore background = new Chore("backplane/fusion", this::fuseInBackground);
    private volatile int budgetPercent = 5;
    private long sliceStart;
    private long nextPass = System.nanoTime();

    Passes(Gmm gmm) {
        this.gmm = gmm;
    }

    FusionReport fuse() {
        return alone(() -> new Fusion(gmm.pool, () -> true).run(fusibleMaps()));
    }

    /** Returns how many bytes the host has got back. */
    long compact() {
        return alone(() -> {
            long before = gmm.pool.committedBytes();
            new Compaction(gmm.pool).run(gmm.overcommit.machines(), gmm.maps());
            return Math.max(0, before - gmm.pool.committedBytes());
        });
    }

    /** Returns once no pass that is under way now holds any page. */
    void settle() {
        alone(() -> true);
    }

    void setBudget(int percent) {
        if (percent < 0 || percent > 100) {
            throw new BadInputException("the budget is a share of one core from 0 to 100 percent, not " + percent);
        }
        budgetPercent = percent;
        machinesChanged();
    }

    /** A machine with page fusion has come or gone. */
    void machinesChanged() {
        background.ask();
    }

    void close() {
        background.close();
    }

    private Optional<Duration> fuseInBackground() {
        if (budgetPercent == 0 || gmm.overcommit.machines().stream().noneMatch(ram -> ram.settings.pageFusion())) {
            return Optional.empty();
        }
        if (System.nanoTime() - nextPass >= 0) {
            alone(() -> {
                sliceStart = System.nanoTime();
                return new Fusion(gmm.pool, this::keepToBudget).run(fusibleMaps());
            });
            gmm.pagesFreed();
            nextPass = System.nanoTime() + BETWEEN_PASSES.toNanos();
        }
        return Optional.of(Duration.ofNanos(nextPass - System.nanoTime()));
    }

    private boolean keepToBudget() {
        int percent = budgetPercent;
        long worked = System.nanoTime() - sliceStart;
        if (worked >= SLICE_NANOS && percent > 0) {
            long wakeUp = System.nanoTime() + worked * (100 - percent) / percent;
            while (wakeUp - System.nanoTime() > 0 && !isToStop()) {
                LockSupport.parkNanos(Math.min(wakeUp - System.nanoTime(), 2 * SLICE_NANOS));
            }
            sliceStart = System.nanoTime();
        }
        return !isToStop();
    }

    private boolean isToStop() {
        return budgetPercent == 0
                || lock.hasQueuedThreads()
                || Thread.currentThread().isInterrupted();
    }

    private List<PageMap> fusibleMaps() {
        return gmm.maps().stream().filter(map -> map.isFusible).toList();
    }

    private <T> T alone(Supplier<T> pass) {
        lock.lock();
        try {
            return pass.get();
        } finally {
            lock.unlock();
        }
    }
}
