package org.backplane.drivers.diskfilters;

import java.util.List;
import java.util.SplittableRandom;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.PowerCut;
import org.backplane.api.config.Config;
import org.backplane.api.driver.Capture;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Counter;
import org.backplane.api.pdm.Occasion;
import org.backplane.api.state.State;

/**
 * A disk that fails. A request first waits, then may get an error, and then meets the disk's volatile write cache, if
 * it has one. What is not flushed lives only in this process, so it is lost also when the process is killed. It is part
 * of the state, and so stays unflushed in new code and in every copy of the machine.
 */
final class Faults extends BufferingFilter {
    /** Room for new writes while the oldest are on their way down. */
    private static final long SPARE_PAGES = (8 << 20) / Page.SIZE;

    /** The states of all devices of a machine must fit one section of a file. */
    private static final long SAVED_PAGES = (16 << 20) / Page.SIZE;

    static final class Progress implements State {
        final List<StoredPages.Stored> unflushed;
        long draws;
        long cuts;

        Progress(PageTable table) {
            unflushed = new StoredPages(table);
        }
    }

    private final Progress progress = new Progress(table);
    private final DriverContext context;
    private final SectorRanges unreadable;
    private final SectorRanges unwritable;
    private final double readChance;
    private final double writeChance;
    private final double flushChance;
    private final double survivalChance;
    private final long latency;
    private final long seed;
    private final boolean forgets;
    private final long bufferPages;
    private final Counter errors;
    private final Counter lostBytes;

    /** The machine has lost its power, and the requests that were under way are running out. */
    private boolean unpowered;

    Faults(DriverContext context) {
        super(context, Frames.HEAP);
        this.context = context;
        Config config = context.config();
        unreadable = config.find(FaultsType.READ_ERRORS).orElse(SectorRanges.NONE);
        unwritable = config.find(FaultsType.WRITE_ERRORS).orElse(SectorRanges.NONE);
        readChance = config.get(FaultsType.READ_CHANCE);
        writeChance = config.get(FaultsType.WRITE_CHANCE);
        flushChance = config.get(FaultsType.FLUSH_CHANCE);
        survivalChance = config.get(FaultsType.TORN_WRITES);
        latency = config.get(FaultsType.LATENCY).toNanos();
        seed = config.get(FaultsType.SEED);
        forgets = config.get(FaultsType.LOSE_UNFLUSHED) || survivalChance > 0;
        bufferPages = config.get(FaultsType.BUFFER) / Page.SIZE;
        errors = context.counter("errors");
        lostBytes = context.counter("lost bytes");
        holdWrites();
        if (forgets) {
            context.offer(PowerCut.class, this::cut);
        }
    }

    @Override
    public State state() {
        return progress;
    }

    @Override
    protected void submit(BlockRequest request) {
        at(context.now() + latency, () -> arrive(request));
    }

    @Override
    void taken(BlockRequest write) {
        if (unpowered) {
            tear(table.within(write));
        }
    }

    @Override
    public void powerCut() {
        if (forgets) {
            unpowered = true;
            cut();
        }
    }

    @Override
    protected void resumed() {
        super.resumed();
        holdWrites();
        if (unpowered) {
            unpowered = false;
            writeBack.writeAll(_ -> {});
        }
    }

    @Override
    public void capture(Capture capture) {
        if (capture.occasion() == Occasion.SAVE || capture.occasion() == Occasion.MIGRATION) {
            writeBack.keepAtMost(SAVED_PAGES);
            writeBack.keepAtMost(bufferPages);
        }
        super.capture(capture);
    }

    private void holdWrites() {
        buffer.holdAtMost(bufferPages + SPARE_PAGES);
        writeBack.keepAtMost(bufferPages);
    }

    private void arrive(BlockRequest request) {
        if (fails(request)) {
            errors.increment();
            answer(request, BlockStatus.ERROR);
        } else if (!forgets) {
            pass(request);
        } else if (request.operation() == BlockRequest.Operation.DISCARD && isPossible(request)) {
            // A disk may ignore a discard, and so a cut finds the flushed data as it was.
            answer(request, BlockStatus.OK);
        } else {
            serve(request);
        }
    }

    private boolean fails(BlockRequest request) {
        return switch (request.operation()) {
            case READ -> happens(readChance) || unreadable.touch(request);
            case WRITE -> happens(writeChance) || unwritable.touch(request);
            case FLUSH -> unpowered || happens(flushChance);
            case DISCARD -> false;
        };
    }

    private boolean happens(double chance) {
        return chance > 0 && draw(0, progress.draws++) < chance;
    }

    private long cut() {
        progress.cuts++;
        long lost = tear(List.copyOf(table.unwritten()));
        // A cache above may have copies of what is gone.
        mediumChanged();
        writeBack.failWaiting();
        writeBack.writeAll(_ -> {});
        return lost;
    }

    /** A sector's fate follows from the seed, the number of the cut and its own, whenever and in whatever order it came. */
    private long tear(List<Page> pages) {
        long lost = buffer.lose(pages, sector -> draw(progress.cuts, sector) < survivalChance);
        lostBytes.add(lost);
        return lost;
    }

    /** A number from 0 up to 1 that depends on nothing but the seed and these two. */
    private double draw(long series, long index) {
        return new SplittableRandom(mix(mix(seed) + series) + index).nextDouble();
    }

    private static long mix(long value) {
        return new SplittableRandom(value).nextLong();
    }
}
