package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.Medium;

/** Eight sectors of a medium. Sets of them are masks, whose lowest bit is the first sector. */
final class Page {
    static final int SIZE = 4096;
    static final int SECTORS = SIZE / Medium.SECTOR_SIZE;
    static final int ALL = (1 << SECTORS) - 1;

    final long number;
    MemorySegment frame;

    /** The sectors that the frame holds. */
    int valid;

    /** Those of them that have changed since they were last sent down. */
    int dirty;

    /** The sectors that have been sent down, with no answer yet. */
    int writing;

    /** Writing it down has failed, perhaps for one bad sector among many that went with it. */
    boolean failed;

    Page(long number, MemorySegment frame) {
        this.number = number;
        this.frame = frame;
    }

    static long numberAt(long offset) {
        return offset / SIZE;
    }

    static boolean has(int sectors, int sector) {
        return (sectors & 1 << sector) != 0;
    }

    /** The sectors of a page that lie within a request, which must touch it. */
    static int sectorsIn(long number, BlockRequest request) {
        long start = request.offset() - number * SIZE;
        int first = (int) Math.max(start, 0) / Medium.SECTOR_SIZE;
        int end = (int) Math.min(start + request.length(), SIZE) / Medium.SECTOR_SIZE;
        return (1 << end) - (1 << first);
    }

    long offsetOf(int sector) {
        return number * SIZE + (long) sector * Medium.SECTOR_SIZE;
    }

    /** The sectors that the medium may not have yet. */
    int unwritten() {
        return dirty | (writing & valid);
    }

    void copyFrom(BlockRequest request, int sectors) {
        forEachRun(sectors, (offset, data) -> request.copyTo(offset - request.offset(), data));
        valid |= sectors;
    }

    void copyTo(BlockRequest request, int sectors) {
        forEachRun(sectors, (offset, data) -> request.copyFrom(offset - request.offset(), data));
    }

    private void forEachRun(int sectors, Run action) {
        for (int left = sectors; left != 0; ) {
            int first = Integer.numberOfTrailingZeros(left);
            int count = Integer.numberOfTrailingZeros(~(left >> first));
            action.accept(
                    offsetOf(first),
                    frame.asSlice((long) first * Medium.SECTOR_SIZE, (long) count * Medium.SECTOR_SIZE));
            left &= -1 << (first + count);
        }
    }

    private interface Run {
        void accept(long offset, MemorySegment data);
    }
}
