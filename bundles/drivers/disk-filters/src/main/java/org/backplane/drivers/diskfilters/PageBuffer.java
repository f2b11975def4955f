package org.backplane.drivers.diskfilters;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Counter;
import org.jspecify.annotations.Nullable;

/**
 * Serves reads and writes from pages where it can, and sends the rest down. No request waits for room: a write that
 * finds none goes straight down, which is safe since nothing of its page is here that it could overtake.
 */
final class PageBuffer {
    private final PageTable table;
    private final Below below;
    private final Counter hits;
    private final Counter misses;

    /** The open reads whose data may be kept, since nothing has changed it after they were sent. */
    private final Set<BlockRequest> fills = new HashSet<>();

    private long mostUnwritten;

    PageBuffer(PageTable table, Below below, DriverContext context) {
        this.table = table;
        this.below = below;
        hits = context.counter("sectors read from memory");
        misses = context.counter("sectors read from below");
    }

    /** With so many unwritten pages, it takes writes only to those. */
    void holdAtMost(long pages) {
        mostUnwritten = pages;
    }

    void read(BlockRequest request, Consumer<BlockStatus> done) {
        Remainder missing = new Remainder(request);
        for (long number = firstPage(request); number < endPage(request); number++) {
            Page page = table.find(number);
            int wanted = Page.sectorsIn(number, request);
            int found = page == null ? 0 : wanted & page.valid;
            if (page != null && found != 0) {
                page.copyTo(request, found);
                table.noteHit(page);
            }
            hits.add(Integer.bitCount(found));
            misses.add(Integer.bitCount(wanted & ~found));
            missing.add(number, wanted & ~found);
        }
        missing.send(table.cachesReads() ? this::readAndKeep : below, done);
    }

    /** Takes the data in. The rest that it returns is still to be sent, with {@link #writeThrough}. */
    Remainder take(BlockRequest write) {
        cancelFills(write);
        Remainder refused = new Remainder(write);
        for (long number = firstPage(write); number < endPage(write); number++) {
            int sectors = Page.sectorsIn(number, write);
            Page page = pageToWrite(number);
            if (page == null) {
                refused.add(number, sectors);
            } else {
                page.copyFrom(write, sectors);
                page.dirty |= sectors;
                table.file(page);
            }
        }
        return refused;
    }

    void writeThrough(BlockRequest write, Consumer<BlockStatus> done) {
        below.send(write, status -> {
            changedBelow(write);
            done.accept(status);
        });
    }

    /**
     * A write or a discard that went past the pages has ended. Clean copies may be out of date. It may also have landed
     * on sectors that are being written down, so those go once more.
     */
    void changedBelow(BlockRequest request) {
        cancelFills(request);
        for (Page page : table.within(request)) {
            int sectors = Page.sectorsIn(page.number, request);
            page.dirty |= page.unwritten() & sectors;
            page.valid &= page.dirty | ~sectors;
            table.file(page);
        }
    }

    void forgetClean() {
        fills.clear();
        table.dropClean();
    }

    /**
     * Forgets unwritten sectors, unless they are on their way down.
     *
     * @param survives is asked about each sector, by its number on the medium
     * @return the bytes that were lost
     */
    long lose(List<Page> pages, LongPredicate survives) {
        long lost = 0;
        for (Page page : pages) {
            for (int sector = 0; sector < Page.SECTORS; sector++) {
                if (Page.has(page.dirty, sector) && !survives.test(page.number * Page.SECTORS + sector)) {
                    page.dirty &= ~(1 << sector);
                    page.valid &= ~(1 << sector);
                    lost += Medium.SECTOR_SIZE;
                }
            }
            table.file(page);
        }
        return lost;
    }

    private @Nullable Page pageToWrite(long number) {
        if (table.unwritten().size() < mostUnwritten) {
            return table.findOrAdd(number);
        }
        Page page = table.find(number);
        return page != null && table.unwritten().contains(page) ? page : null;
    }

    private void readAndKeep(BlockRequest read, Consumer<BlockStatus> done) {
        fills.add(read);
        below.send(read, status -> {
            if (fills.remove(read) && status == BlockStatus.OK) {
                keep(read);
            }
            done.accept(status);
        });
    }

    private void keep(BlockRequest read) {
        for (long number = firstPage(read); number < endPage(read); number++) {
            Page page = table.findOrAdd(number);
            if (page != null) {
                page.copyFrom(read, Page.sectorsIn(number, read) & ~page.valid);
                table.file(page);
            }
        }
    }

    private void cancelFills(BlockRequest change) {
        fills.removeIf(read ->
                read.offset() < change.offset() + change.length() && change.offset() < read.offset() + read.length());
    }

    private static long firstPage(BlockRequest request) {
        return Page.numberAt(request.offset());
    }

    private static long endPage(BlockRequest request) {
        return Math.ceilDiv(request.offset() + request.length(), Page.SIZE);
    }
}
