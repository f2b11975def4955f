package org.backplane.core.gmm;

import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.MachineException;
import org.backplane.api.memory.FusionReport;
import org.backplane.api.memory.MemoryManager;
import org.backplane.api.memory.MemoryReport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The global memory manager: the platform's pool of pages, the machines that draw on it, and the upkeep between them.
 *
 * <p>Locks are taken in this order: the passes, the modules, a machine's map, any other map, the accounts, the pool.
 */
public final class Gmm implements MemoryManager, AutoCloseable {
    /** The most that all guests together can have touched. */
    public static final long CAPACITY = 512L << 30;

    private static final Logger LOG = LoggerFactory.getLogger(Gmm.class);
    private static final Duration WHILE_SHORT = Duration.ofMillis(100);
    private static final Duration BETWEEN_EFFORTS = Duration.ofSeconds(1);
    private static final long TOLERATED_WASTE = 4 * Chunk.SIZE;

    final PagePool pool;
    final Overcommit overcommit;
    final SharedModules modules = new SharedModules(this);

    private final Set<PageMap> maps = Collections.synchronizedSet(new LinkedHashSet<>());
    private final Passes passes = new Passes(this);
    private final Chore relieving = new Chore("backplane/relief", this::relieve);
    private final Chore compacting = new Chore("backplane/compaction", this::compactIfSparse);
    private final Relief relief;
    private long nextEffort = System.nanoTime();

    public Gmm() {
        this(HostMemory::best, HostSize.bytes() / 10 * 9 & -Chunk.SIZE);
    }

    Gmm(Supplier<HostMemory> source, long limit) {
        this.pool = new PagePool(source);
        this.overcommit = new Overcommit(pool, limit, relieving::ask);
        this.relief = new Relief(this);
    }

    /**
     * Makes a machine's reservations, and its RAM.
     *
     * @throws BadInputException if it does not fit
     */
    public GuestRam admit(MemorySettings settings, Tenant tenant) {
        GuestRam ram = overcommit.admit(tenant.name(), settings, () -> new GuestRam(this, settings, tenant));
        if (settings.pageFusion()) {
            passes.machinesChanged();
        }
        return ram;
    }

    public long committedBytes() {
        return pool.committedBytes();
    }

    @Override
    public MemoryReport report() {
        return Census.of(pool, overcommit);
    }

    @Override
    public void setLimit(long bytes) {
        overcommit.setLimit(bytes);
        relieving.ask();
    }

    @Override
    public void balloon(String machine, long bytes) {
        List<GuestRam> machines = overcommit.machines();
        GuestRam ram = machines.stream()
                .filter(candidate -> candidate.tenant.name().equals(machine))
                .findFirst()
                .orElseThrow(() -> BadInputException.unknown(
                        "machine",
                        machine,
                        machines.stream().map(other -> other.tenant.name()).toList()));
        if (bytes < 0 || bytes >= ram.settings.size()) {
            throw new BadInputException(
                    "the balloon's size is what the guest gives up, so it must be from 0 to below %s's %s"
                            .formatted(machine, Sizes.format(ram.settings.size())));
        }
        if (!ram.ballooning().hasDriver()) {
            throw new MachineException(machine + " has no balloon; attach a virtio-balloon first");
        }
        ram.ballooning().setUserTarget(bytes & -Pages.SIZE);
    }

    @Override
    public FusionReport fuse() {
        FusionReport report = passes.fuse();
        if (isSparse()) {
            passes.compact();
        }
        return report;
    }

    @Override
    public void setFusionBudget(int percent) {
        passes.setBudget(percent);
    }

    @Override
    public long compact() {
        return passes.compact();
    }

    @Override
    public void close() {
        relieving.close();
        compacting.close();
        passes.close();
        pool.close();
    }

    /** A map that fusion and compaction know of, until it is {@linkplain #dispose disposed of}. */
    PageMap newMap(int pages, boolean isFusible, PageMap.Borrowers borrowers) {
        PageMap map = new PageMap(pool, pages, isFusible, borrowers);
        maps.add(map);
        return map;
    }

    void dispose(PageMap map) {
        maps.remove(map);
        map.writing(map::clear);
        pagesFreed();
    }

    List<PageMap> maps() {
        return List.copyOf(maps);
    }

    void leave(GuestRam ram) {
        maps.remove(ram.map);
        overcommit.leave(ram);
        if (ram.settings.pageFusion() || overcommit.machines().isEmpty()) {
            passes.settle();
            passes.machinesChanged();
        }
    }

    void pagesFreed() {
        if (isSparse()) {
            compacting.ask();
        }
    }

    private boolean isSparse() {
        long committed = pool.committedBytes();
        return committed - pool.usedBytes() > Math.max(TOLERATED_WASTE, committed / 32);
    }

    private Optional<Duration> compactIfSparse() throws InterruptedException {
        // A balloon that is filling, or a machine that is ending, will empty many chunks by itself.
        Thread.sleep(WHILE_SHORT);
        if (isSparse()) {
            long freed = passes.compact();
            LOG.debug("Compaction gave {} back to the host", Sizes.format(freed));
        }
        return Optional.empty();
    }

    private Optional<Duration> relieve() throws InterruptedException {
        overcommit.releaseWaiting();
        if (overcommit.hasStalled() || System.nanoTime() - nextEffort >= 0) {
            long start = System.nanoTime();
            relief.findMemory();
            relief.giveBack();
            // An effort that has not helped is not repeated at once.
            nextEffort = System.nanoTime() + Math.max(BETWEEN_EFFORTS.toNanos(), 4 * (System.nanoTime() - start));
        }
        boolean isShort = overcommit.hasWaiting() || overcommit.room() < 0;
        return isShort || relief.isAnySqueezed()
                ? Optional.of(isShort ? WHILE_SHORT : BETWEEN_EFFORTS)
                : Optional.empty();
    }
}
