package org.backplane.engine.soft.code;

import java.util.Objects;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.Processor;
import org.jspecify.annotations.Nullable;

/**
 * Decoded instructions up to the next jump, all in one page. It is known by physical address and mode, so it outlives the
 * process that ran it first. An instruction that crosses into the next page is a block of its own.
 */
final class Block {
    static final long DROPPED = -2;
    static final long NO_PAGE = -1;

    private static final int MODE_SHIFT = 48;

    final long address;
    final int mode;
    final byte[] bytes;
    final int instructionCount;
    final Flow flow;

    /** The physical page that holds the rest of the bytes, or {@link #NO_PAGE}. */
    final long continuation;

    final @Nullable Link taken;
    final @Nullable Link fallThrough;
    final Op interpreted;

    /** Besides its use for detours, this array makes a copying collector keep the ops side by side. */
    final InstructionOp[] ops;

    /** The most instructions that a region may have which starts here. */
    int regionLimit = RegionPlanner.MAX_INSTRUCTIONS;

    /** Whether the accesses of this block must be translated one by one. */
    boolean isUngrouped;

    /** What links and look-ups compare; {@link #DROPPED} once the bytes have changed. */
    long key;

    /** {@link #interpreted}, or the way into a region. */
    Op entry;

    /** Counts down at each run; the block is hot at zero. */
    int coolness;

    /** Whether a region, finished or not, has an entry for this block. */
    boolean isClaimed;

    @Nullable
    Block nextInBucket;

    Block(
            long address,
            int mode,
            byte[] bytes,
            int instructionCount,
            Flow flow,
            long continuation,
            @Nullable Link taken,
            @Nullable Link fallThrough,
            InstructionOp[] ops) {
        this.address = address;
        this.mode = mode;
        this.bytes = bytes;
        this.instructionCount = instructionCount;
        this.flow = flow;
        this.continuation = continuation;
        this.taken = taken;
        this.fallThrough = fallThrough;
        this.ops = ops;
        this.interpreted = ops.length > 0 ? ops[0] : Objects.requireNonNull(fallThrough);
        this.key = key(address, mode);
        this.entry = interpreted;
    }

    /** A TLB miss in place of the address gives a key that no block has. */
    static long key(long address, int mode) {
        return address | (long) mode << MODE_SHIFT;
    }

    static int offsetInPage(long address) {
        return (int) address & SystemBus.PAGE_SIZE - 1;
    }

    static long pageOf(long address) {
        return address & -SystemBus.PAGE_SIZE;
    }

    int offset() {
        return offsetInPage(address);
    }

    boolean isMostlyTaken() {
        return taken != null && (fallThrough == null || taken.count > fallThrough.count);
    }

    boolean isDropped() {
        return key == DROPPED;
    }

    /** Goes back to being interpreted, also for the regions that are chained to this block's. */
    void leaveRegion() {
        if (entry instanceof RegionOp region) {
            region.key = DROPPED;
        }
        entry = interpreted;
    }

    /** With the code base set for this block's page. */
    @Nullable
    Op enter(Processor cpu) {
        return --coolness != 0 ? entry : cpu.code.enterSlowly(this);
    }
}
