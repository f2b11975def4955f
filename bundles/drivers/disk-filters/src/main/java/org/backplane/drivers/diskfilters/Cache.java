package org.backplane.drivers.diskfilters;

import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.config.Sizes;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Task;
import org.backplane.api.pdm.Timer;
import org.backplane.api.state.State;

/**
 * A read cache with write-back, after PDM's block cache. While it is suspended it has no memory and writes through, so
 * that a paused machine takes nothing from the others, and its state is only what the medium has refused.
 */
final class Cache extends BufferingFilter {
    /** Bounds the time that a flush or a pause takes, and the state if the medium takes nothing. */
    private static final long MOST_UNWRITTEN_BYTES = 32 << 20;

    private static final Duration COMMIT_INTERVAL = Duration.ofSeconds(5);

    static final class Held implements State {
        final List<StoredPages.Stored> unwritten;

        Held(PageTable table) {
            unwritten = new StoredPages(table);
        }
    }

    private final long size;
    private final CacheMemory memory;
    private final Held held = new Held(table);
    private final Timer commit;

    private Cache(DriverContext context, CacheMemory memory) {
        super(context, memory);
        this.memory = memory;
        size = context.config().get(CacheType.SIZE);
        commit = context.timer("commit", () -> writeBack.writeAll(_ -> commitLater()));
        context.info("memory", () -> Sizes.format(memory.size()));
    }

    static Cache construct(DriverContext context, CacheBudget budget) {
        AtomicReference<Cache> cache = new AtomicReference<>();
        Task adjust =
                context.task("adjust", () -> Objects.requireNonNull(cache.get()).fitAllowance());
        // No successor must inherit an object of this code, so the name is one that none will ask for.
        CacheMemory memory = context.hostResource(
                "memory " + UUID.randomUUID(), CacheMemory.class, () -> new CacheMemory(budget.open(adjust::schedule)));
        Cache made = new Cache(context, memory);
        cache.set(made);
        return made;
    }

    @Override
    public State state() {
        return held;
    }

    @Override
    protected void submit(BlockRequest request) {
        serve(request);
    }

    @Override
    void taken(BlockRequest write) {
        commitLater();
    }

    @Override
    protected void suspended() {
        memory.share().want(0);
        fitAllowance();
        writeBack.writeAll(_ -> {});
    }

    @Override
    protected void resumed() {
        super.resumed();
        memory.share().want(size);
        fitAllowance();
        commitLater();
    }

    private void fitAllowance() {
        long allowance = memory.share().allowance();
        if (memory.size() > allowance) {
            table.vacate();
            memory.freeAll();
        }
        long pages = Math.min(allowance / 2, MOST_UNWRITTEN_BYTES) / Page.SIZE;
        buffer.holdAtMost(pages);
        writeBack.keepAtMost(pages / 2);
    }

    private void commitLater() {
        if (!table.unwritten().isEmpty() && !commit.isArmed()) {
            commit.armAfter(COMMIT_INTERVAL);
        }
    }
}
