package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;
import org.jspecify.annotations.Nullable;

/**
 * One pass that writes some pages down, in the order of the medium, with neighbouring sectors in one request. It sends
 * copies, so the pages may change meanwhile. What fails stays dirty.
 */
final class Sweep {
    private static final int REQUEST_SECTORS = 512;
    private static final int OPEN_REQUESTS = 16;

    private record Sector(Page page, int index) {
        long offset() {
            return page.offsetOf(index);
        }
    }

    private final PageTable table;
    private final Below below;
    private final Runnable progressed;
    private final Deque<Page> left;
    private int nextSector;
    private int open;
    private BlockStatus status = BlockStatus.OK;

    /** @param progressed hears of each answer, after which {@link #advance} may have more to do */
    Sweep(PageTable table, Stream<Page> pages, Below below, Runnable progressed) {
        this.table = table;
        this.below = below;
        this.progressed = progressed;
        left = pages.sorted(Comparator.comparingLong(page -> page.number))
                .collect(Collectors.toCollection(ArrayDeque::new));
    }

    /** Sends what it may. Returns the result once all is answered, and else null. */
    @Nullable
    BlockStatus advance() {
        while (open < OPEN_REQUESTS && peek() != null) {
            send(takeRun());
        }
        return open == 0 ? status : null;
    }

    private @Nullable Sector peek() {
        for (; !left.isEmpty(); left.remove(), nextSector = 0) {
            int sectors = left.element().dirty >> nextSector;
            if (sectors != 0) {
                return new Sector(left.element(), nextSector + Integer.numberOfTrailingZeros(sectors));
            }
        }
        return null;
    }

    /** The sectors of a page that has failed go one by one, so that a bad one takes no others with it. */
    private List<Sector> takeRun() {
        List<Sector> run = new ArrayList<>();
        for (Sector next = peek(); next != null && (run.isEmpty() || continues(run, next)); next = peek()) {
            run.add(next);
            nextSector = next.index() + 1;
        }
        return run;
    }

    private static boolean continues(List<Sector> run, Sector next) {
        return run.size() < REQUEST_SECTORS
                && next.offset() == run.getLast().offset() + Medium.SECTOR_SIZE
                && !next.page().failed
                && !run.getLast().page().failed;
    }

    private void send(List<Sector> run) {
        MemorySegment copy = MemorySegment.ofArray(new byte[run.size() * Medium.SECTOR_SIZE]);
        long position = 0;
        for (Sector sector : run) {
            Page page = sector.page();
            MemorySegment.copy(page.frame, sector.offset() % Page.SIZE, copy, position, Medium.SECTOR_SIZE);
            position += Medium.SECTOR_SIZE;
            page.dirty &= ~(1 << sector.index());
            page.writing |= 1 << sector.index();
        }
        open++;
        below.send(BlockRequest.write(run.getFirst().offset(), List.of(copy)), result -> finish(run, result));
    }

    private void finish(List<Sector> run, BlockStatus result) {
        for (Sector sector : run) {
            Page page = sector.page();
            page.writing &= ~(1 << sector.index());
            if (result != BlockStatus.OK) {
                page.dirty |= page.valid & 1 << sector.index();
                page.failed |= result == BlockStatus.ERROR;
            }
            if (page.writing == 0) {
                page.failed &= page.dirty != 0;
                table.file(page);
            }
        }
        status = Below.worse(status, result);
        open--;
        progressed.run();
    }
}
