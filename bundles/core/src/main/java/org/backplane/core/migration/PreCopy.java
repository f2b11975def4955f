package org.backplane.core.migration;

import static org.backplane.api.engine.SystemBus.PAGE_SIZE;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Migration;
import org.backplane.core.gmm.GuestRam;
import org.backplane.core.gmm.WriteMonitor;
import org.backplane.core.machine.Departure;

/** Sends a machine's memory in rounds, each with the pages that changed during the one before. */
final class PreCopy implements AutoCloseable {
    private static final int MOST_ROUNDS = 30;

    /** So few pages cost less than the round trip that would save them. */
    private static final int FEW_PAGES = 16;

    private static final int PAGES_PER_STEP = 16;

    private final Departure departure;
    private final GuestRam ram;
    private final Link link;
    private final Migration migration;
    private final WriteMonitor monitor;
    private final BitSet nonZeroThere = new BitSet();
    private final ByteBuffer address = ByteBuffer.allocate(Long.BYTES);
    private final byte[] content = new byte[PAGE_SIZE];
    private final MemorySegment contentSegment = MemorySegment.ofArray(content);
    private int rounds;
    private long pages;
    private int throttlePercent;

    PreCopy(Departure departure, Link link, Migration migration) {
        this.departure = departure;
        this.ram = departure.ram();
        this.link = link;
        this.migration = migration;
        this.monitor = ram.monitorWrites();
    }

    int rounds() {
        return rounds;
    }

    long pages() {
        return pages;
    }

    int throttlePercent() {
        return throttlePercent;
    }

    /** Goes on while the machine runs, until the rest fits in the downtime, or nothing would make it fit. */
    void converge(Progress progress) throws IOException {
        long goal = migration.downtime().toNanos();
        try (Throttle throttle = new Throttle(departure::holdCpus)) {
            while (rounds < MOST_ROUNDS - 1) {
                long began = System.nanoTime();
                BitSet dirty = monitor.takeDirty();
                int count = dirty.cardinality();
                sendRound(dirty, progress);

                int left = monitor.dirtyCount();
                long estimate = (System.nanoTime() - began) / Math.max(1, count) * left;
                boolean shrinking = left < count * 0.75;
                // While rounds still pay, a downtime far below the goal is to be had for nothing.
                boolean fits = left <= FEW_PAGES || estimate <= (shrinking ? goal / 8 : goal);
                if (fits || (!shrinking && !throttle.tighten())) {
                    return;
                }
                throttlePercent = throttle.percent();
            }
        }
    }

    /** Sends what is left of a machine that stands still, as fast as the link takes it. */
    void finish() throws IOException {
        rounds++;
        BitSet dirty = monitor.takeDirty();
        for (int number = dirty.nextSetBit(0); number >= 0; number = dirty.nextSetBit(number + 1)) {
            post(number);
        }
    }

    @Override
    public void close() {
        monitor.close();
    }

    /** Returns once the receiver has it all, so that no buffer on the way hides how slow the link is. */
    private void sendRound(BitSet dirty, Progress progress) throws IOException {
        rounds++;
        String step = "Copying memory, round " + rounds
                + (throttlePercent == 0 ? "" : ", with the guest slowed by " + throttlePercent + "%");
        long total = dirty.cardinality();
        long began = System.nanoTime();
        long sentBefore = link.bytesSent();
        long done = 0;
        for (int number = dirty.nextSetBit(0); number >= 0; number = dirty.nextSetBit(number + 1)) {
            if (done++ % PAGES_PER_STEP == 0) {
                departure.requireOn();
                progress.report(step, done * PAGE_SIZE, total * PAGE_SIZE);
            }
            post(number);
            keepToRate(link.bytesSent() - sentBefore, began);
        }
        link.send(Message.END_OF_ROUND);
        Refusal.unless(Message.READY, link);
    }

    private void post(int number) throws IOException {
        long page = (long) number * PAGE_SIZE;
        address.putLong(0, page);
        if (ram.readPage(page, contentSegment)) {
            link.post(Message.PAGE, address.array(), content);
            nonZeroThere.set(number);
            pages++;
        } else if (nonZeroThere.get(number)) {
            link.post(Message.ZERO, address.array());
            nonZeroThere.clear(number);
        }
    }

    private void keepToRate(long bytes, long since) throws IOException {
        long early = (long) (bytes * 1e9 / migration.rate()) - (System.nanoTime() - since);
        if (early > 1_000_000) {
            link.flush();
            LockSupport.parkNanos(early);
        }
    }
}
