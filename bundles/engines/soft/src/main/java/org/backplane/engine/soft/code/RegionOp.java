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
    private static final int NO_ENTRY = -1;

    /** More calls than HotSpot wants to see before it compiles a method for the first time. */
    private static final int WARM_UP_CALLS = 272;

    int entry = NO_ENTRY;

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

    /** Leaves by a link, whose target is at an offset from the current page. */
    final @Nullable Op chain(Processor cpu, long offset, int exit) {
        long rip = (cpu.slots[Slots.CODE_BASE] + offset) & cpu.addressMask;
        RegionOp next = successors[exit];
        if (next != null && next.key == Block.key(Tlb.fetchAddress(cpu.tlb, rip), cpu.mode) && !cpu.attention) {
            cpu.slots[Slots.CODE_BASE] = Block.pageOf(rip);
            return next;
        }
        return chainSlowly(cpu, rip, exit);
    }

    private @Nullable Op chainSlowly(Processor cpu, long rip, int exit) {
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
