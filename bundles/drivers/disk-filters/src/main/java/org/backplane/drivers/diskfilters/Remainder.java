package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.block.Medium;

/** The parts of a request that the pages cannot serve, which go down with the request's own buffers. */
final class Remainder {
    private record Run(long start, long end) {}

    private final BlockRequest whole;
    private final List<Run> runs = new ArrayList<>();
    private BlockStatus status = BlockStatus.OK;
    private int open;

    Remainder(BlockRequest whole) {
        this.whole = whole;
    }

    /** Call in the order of the pages. */
    void add(long page, int sectors) {
        for (int sector = 0; sectors != 0 && sector < Page.SECTORS; sector++) {
            if (Page.has(sectors, sector)) {
                long start = page * Page.SIZE + (long) sector * Medium.SECTOR_SIZE;
                boolean joins = !runs.isEmpty() && runs.getLast().end() == start;
                runs.add(new Run(joins ? runs.removeLast().start() : start, start + Medium.SECTOR_SIZE));
            }
        }
    }

    /** Sends the parts, and calls back when all are answered: at once if there are none. */
    void send(Below below, Consumer<BlockStatus> done) {
        open = runs.size() + 1;
        Consumer<BlockStatus> partDone = result -> {
            status = Below.worse(status, result);
            if (--open == 0) {
                done.accept(status);
            }
        };
        runs.forEach(run -> below.send(requestFor(run), partDone));
        partDone.accept(BlockStatus.OK);
    }

    private BlockRequest requestFor(Run run) {
        List<MemorySegment> data = whole.slice(run.start() - whole.offset(), run.end() - run.start());
        return whole.operation() == BlockRequest.Operation.READ
                ? BlockRequest.read(run.start(), data)
                : BlockRequest.write(run.start(), data);
    }
}
