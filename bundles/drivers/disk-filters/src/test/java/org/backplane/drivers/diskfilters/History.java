package org.backplane.drivers.diskfilters;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * What each sector may hold, given the commands so far. Commands that overlap in time may take effect in any order, so a
 * value is ruled out only by a write that began after it had ended, and that is sure to have happened.
 */
final class History {
    /** A write of its own number to some sectors, or a discard, which may write zeros. */
    static final class Change {
        final long value;
        final long began;
        long ended = Long.MAX_VALUE;
        boolean succeeded;
        boolean mayBeLost;

        Change(long value, long began) {
            this.value = value;
            this.began = began;
        }
    }

    private final List<List<Change>> bySector;
    private long clock = 1;
    private long flushedBefore = 1;

    History(int sectors) {
        Change zeros = new Change(0, 0);
        zeros.ended = 0;
        bySector = Stream.<List<Change>>generate(() -> new ArrayList<>(List.of(zeros)))
                .limit(sectors)
                .toList();
    }

    long now() {
        return ++clock;
    }

    Change begin(int first, int count, boolean isWrite) {
        long time = now();
        Change change = new Change(isWrite ? time : 0, time);
        bySector.subList(first, first + count).forEach(changes -> changes.add(change));
        return change;
    }

    void end(Change change, boolean succeeded) {
        change.ended = now();
        change.succeeded = succeeded && change.value != 0;
    }

    void flushed(long flushBegan) {
        flushedBefore = Math.max(flushedBefore, flushBegan);
    }

    void powerCut() {
        bySector.forEach(changes -> changes.forEach(change -> change.mayBeLost |= change.ended > flushedBefore));
    }

    /** Checks a value that was seen between {@code since} and now. */
    void check(String what, int sector, long value, long since) {
        List<Change> changes = bySector.get(sector);
        long lastSure = 0;
        for (Change change : changes) {
            if (change.succeeded && !change.mayBeLost && change.ended < since) {
                lastSure = change.began;
            }
        }
        for (Change change : changes.reversed()) {
            if (change.value == value && change.ended >= lastSure) {
                return;
            }
        }
        throw new AssertionError(
                "%s has %d in sector %d, which write %d has ruled out".formatted(what, value, sector, lastSure));
    }
}
