package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;

/** A way into a translated region. Its generated class holds the region's code, and starts with a switch on the entry. */
abstract class RegionOp extends Op {
    private static final int NO_ENTRY = -1;

    /** More calls than HotSpot wants to see before it compiles a method for the first time. */
    private static final int WARM_UP_CALLS = Integer.getInteger("warmup", 300);

    int entry = NO_ENTRY;
    Link[] exits = {};

    Op entry(int index) {
        RegionOp op = (RegionOp) copy();
        op.entry = index;
        return op;
    }

    /**
     * Has the JVM compile the code before the guest needs it, since its own interpreter is far slower than ours. With no
     * entry, a call touches nothing.
     */
    void warmUp(Processor cpu) {
        for (int i = 0; i < WARM_UP_CALLS; i++) {
            execute(cpu);
        }
    }
}
