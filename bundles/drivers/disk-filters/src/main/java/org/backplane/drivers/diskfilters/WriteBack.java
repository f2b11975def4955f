package org.backplane.drivers.diskfilters;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.backplane.api.block.BlockStatus;
import org.jspecify.annotations.Nullable;

/**
 * Decides when pages are written down. One {@link Sweep} runs at a time, so two writes of a sector never race, and a
 * sweep of all pages covers every write that was answered before it began.
 */
final class WriteBack {
    private final PageTable table;
    private final Below below;
    private final List<Consumer<BlockStatus>> waitingForNext = new ArrayList<>();
    private final Deque<Consumer<BlockStatus>> waitingForThis = new ArrayDeque<>();
    private @Nullable Sweep sweep;
    private long pagesToKeep;
    private boolean advancing;
    private boolean progressed;

    /** The last sweep has failed, so the next is made only when it is asked for. */
    private boolean stalled;

    WriteBack(PageTable table, Below below) {
        this.table = table;
        this.below = below;
    }

    /** Has the oldest pages written whenever there are more unwritten ones than this. */
    void keepAtMost(long pages) {
        pagesToKeep = pages;
        advance();
    }

    /** Writes all that is unwritten now, and calls back with the worst answer. */
    void writeAll(Consumer<BlockStatus> done) {
        waitingForNext.add(done);
        advance();
    }

    /** Tells all who wait that their data will not arrive. */
    void failWaiting() {
        List<Consumer<BlockStatus>> waiting =
                Stream.concat(waitingForThis.stream(), waitingForNext.stream()).toList();
        waitingForThis.clear();
        waitingForNext.clear();
        waiting.forEach(done -> done.accept(BlockStatus.ERROR));
    }

    /** No answer will come, and none is to be given. What was on its way is dirty again. */
    void abandon() {
        sweep = null;
        waitingForThis.clear();
        waitingForNext.clear();
        for (Page page : List.copyOf(table.unwritten())) {
            page.dirty = page.unwritten();
            page.writing = 0;
            table.file(page);
        }
    }

    /** A loop in place of recursion, since answers may come within the call. */
    void advance() {
        progressed = true;
        if (advancing) {
            return;
        }
        advancing = true;
        while (progressed) {
            progressed = false;
            if (sweep == null) {
                sweep = nextSweep();
            }
            BlockStatus result = sweep == null ? null : sweep.advance();
            if (result != null) {
                finish(result);
            }
        }
        advancing = false;
    }

    private @Nullable Sweep nextSweep() {
        long count = table.unwritten().size();
        if (waitingForNext.isEmpty()) {
            count -= pagesToKeep;
            if (stalled || count <= 0) {
                return null;
            }
        }
        waitingForThis.addAll(waitingForNext);
        waitingForNext.clear();
        return new Sweep(table, table.unwritten().stream().limit(count), below, this::advance);
    }

    private void finish(BlockStatus result) {
        sweep = null;
        stalled = result != BlockStatus.OK;
        progressed = true;
        while (!waitingForThis.isEmpty()) {
            waitingForThis.remove().accept(result);
        }
    }
}
