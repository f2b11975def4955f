package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.memory.Tlb;
import org.jspecify.annotations.Nullable;

/**
 * A way into a translated region. Its generated class holds the region's code, and starts with a switch on the entry.
 *
 * <p>Regions chain to each other through these objects alone. Large programs are bound by the host's cache misses, and
 * going by a link and a block would cost two more.
 */
abstract class RegionOp extends Op {
    /** More calls than HotSpot wants to see before it compiles a method for the first time. */
    private static final int WARM_UP_CALLS = 272;

    int entry = Region.NO_ENTRY;

    /** The key of the block that this enters, while it is in use. */
    long key = Block.DROPPED;

    /** The region's links and detours, and for each link the region where it last led. */
    Op[] exits = {};

    @Nullable
    RegionOp[] successors = {};

    RegionOp entry(int index, long blockKey) {
        RegionOp op = (RegionOp) copy();
        op.entry = index;
        op.key = blockKey;
        return op;
    }

    void retire() {
        key = Block.DROPPED;
        isSuperseded = true;
    }

    /** Whether this may run now for the code of a key. If so, sets the code base for its address. */
    final boolean isReady(Processor cpu, long wanted, long rip) {
        if (key != wanted || cpu.attention) {
            return false;
        }
        cpu.slots[Slots.CODE_BASE] = Block.pageOf(rip);
        return true;
    }

    /** Leaves by a link, whose target is at an offset from the current page. */
    final @Nullable Op chain(long offset, int exit, Processor cpu) {
        long rip = address(offset, cpu);
        RegionOp next = successor(rip, exit, cpu);
        return next != null ? next : chainSlowly(rip, exit, cpu);
    }

    /** The region that a direct call goes to, in a new frame; null if the call must leave as a jump does. */
    final @Nullable RegionOp call(long offset, int exit, Processor cpu) {
        return Calls.hasRoom(cpu) ? Calls.open(cpu, successor(address(offset, cpu), exit, cpu)) : null;
    }

    static @Nullable RegionOp callIndirect(long rip, Processor cpu) {
        return Calls.hasRoom(cpu) ? Calls.open(cpu, cpu.code.recentRegion(rip)) : null;
    }

    private static long address(long offset, Processor cpu) {
        return (cpu.slots[Slots.CODE_BASE] + offset) & cpu.addressMask;
    }

    private @Nullable RegionOp successor(long rip, int exit, Processor cpu) {
        RegionOp next = successors[exit];
        return next != null && next.isReady(cpu, Block.key(Tlb.fetchAddress(cpu.tlb, rip), cpu.mode), rip)
                ? next
                : null;
    }

    private @Nullable Op chainSlowly(long rip, int exit, Processor cpu) {
        Op next = ((Link) exits[exit]).followTo(rip, cpu);
        if (next instanceof RegionOp region) {
            successors[exit] = region;
        }
        return next;
    }

    /**
     * Has the JVM start compiling the code before the guest gets it, since the JVM's interpreter is far slower than ours.
     * With no entry, a call touches nothing.
     */
    void warmUp(Processor cpu) {
        for (int i = 0; i < WARM_UP_CALLS; i++) {
            execute(cpu);
        }
    }
}
