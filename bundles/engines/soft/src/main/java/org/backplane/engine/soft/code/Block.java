package org.backplane.engine.soft.code;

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

    /**
     * The instructions, then the link to the next block and that of the jump, where the flow has them. They are held through
     * this array alone, which makes a copying collector keep them side by side.
     */
    final Op[] ops;

    /** What links and look-ups compare; {@link #DROPPED} once the bytes have changed. */
    long key;

    /** Counts down as the block runs; it is hot from zero on. */
    int coolness;

    /** Whether a region, finished or not, has an entry for this block. */
    boolean isClaimed;

    /** Whether the {@link Library} has had a translation for this block's key that did not fit. */
    boolean isUnlikeRelatives;

    /** Whether the accesses of this block must be translated one by one. */
    boolean isUngrouped;

    /** How often an access here has had to restart because a group's address was held across it. */
    int indirectAccesses;

    /** The most instructions that a region may have which starts here. */
    int regionLimit = RegionPlanner.MAX_INSTRUCTIONS;

    @Nullable
    Block nextInBucket;

    private @Nullable RegionOp translated;

    Block(long address, int mode, byte[] bytes, int instructionCount, Flow flow, long continuation, Op[] ops) {
        this.address = address;
        this.mode = mode;
        this.bytes = bytes;
        this.instructionCount = instructionCount;
        this.flow = flow;
        this.continuation = continuation;
        this.ops = ops;
        this.key = key(address, mode);
    }

    /** A TLB miss in place of the address gives a key that no block has. */
    static long key(long address, int mode) {
        return address | (long) mode << MODE_SHIFT;
    }

    static int offsetInPage(long address) {
        return (int) address & (SystemBus.PAGE_SIZE - 1);
    }

    static long pageOf(long address) {
        return address & -SystemBus.PAGE_SIZE;
    }

    int offset() {
        return offsetInPage(address);
    }

    boolean covers(long physicalAddress) {
        return physicalAddress >= address && physicalAddress < address + bytes.length;
    }

    @Nullable
    Link taken() {
        return flow.jumps() ? (Link) ops[ops.length - 1] : null;
    }

    @Nullable
    Link fallThrough() {
        return flow.fallsThrough() ? (Link) ops[ops.length - (flow.jumps() ? 2 : 1)] : null;
    }

    boolean callsAndReturnsInPage() {
        return flow.isCall() && offset() + bytes.length < SystemBus.PAGE_SIZE;
    }

    boolean isMostlyTaken() {
        Link taken = taken();
        Link fallThrough = fallThrough();
        return taken != null && (fallThrough == null || taken.count > fallThrough.count);
    }

    Op entry() {
        return translated != null ? translated : ops[0];
    }

    /** With the code base set for this block's page, and the number of runs that it has not heard of. */
    @Nullable
    Op enter(Processor cpu, int runs) {
        coolness -= runs;
        return coolness > 0 || coolness + runs <= 0 ? entry() : cpu.code.enterSlowly(this);
    }

    /** From now on the block is entered through a region, or is interpreted again. */
    void setTranslated(@Nullable RegionOp region) {
        if (translated != null) {
            translated.retire();
        }
        translated = region;
        ops[0].isSuperseded = region != null || isDropped();
    }

    void drop() {
        key = DROPPED;
        setTranslated(null);
    }

    boolean isDropped() {
        return key == DROPPED;
    }
}
