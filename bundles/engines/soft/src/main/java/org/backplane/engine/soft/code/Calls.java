package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Emitter;
import org.backplane.engine.soft.ir.Exit;
import org.backplane.engine.soft.lift.Lifter;
import org.jspecify.annotations.Nullable;

/**
 * Lets a guest's call from one region to another be a call on the JVM's stack, so that the host predicts the return and
 * nothing has to look it up.
 *
 * <p>Such a frame holds no state: it only waits for a return to its address, whoever makes it. A guest that never returns
 * there loses nothing. Whatever could make the waiting region stale goes through the main loop, which ends all frames.
 */
public final class Calls {
    /** What runs after a return instruction, which has set RIP. */
    static final Op RETURNED = new Op() {
        @Override
        public @Nullable Op execute(Processor cpu) {
            return cpu.code.jump(cpu.rip);
        }
    };

    /** Ends generated code that has the target of a return on the stack. */
    static final Exit RETURN = new Exit.Through(code -> Lifter.storeRip(code)
            .getstatic(Emitter.describe(Calls.class), "RETURNED", OpClasses.OP)
            .areturn());

    /** A fault costs time for each frame that it ends. */
    private static final int MAX_DEPTH = 32;

    private Calls() {}

    /** Runs code until it needs the main loop. */
    public static void run(Processor cpu) {
        cpu.callDepth = 0;
        for (Op op = cpu.code.start(); op != null; ) {
            op = step(op, cpu);
        }
    }

    /** Returns are common enough to be spared the search for their method. */
    private static @Nullable Op step(Op op, Processor cpu) {
        return RETURNED.equals(op) ? RETURNED.execute(cpu) : op.execute(cpu);
    }

    static boolean hasRoom(Processor cpu) {
        return cpu.callDepth < MAX_DEPTH;
    }

    /** Opens a frame for a region, if there is one. */
    static @Nullable RegionOp open(Processor cpu, @Nullable RegionOp callee) {
        if (callee != null) {
            cpu.callDepth++;
        }
        return callee;
    }

    /** Goes on from what the callee's first region gave. True at the return, and false if the main loop is needed first. */
    static boolean finish(long returnAddress, @Nullable Op next, Processor cpu) {
        if ((RETURNED.equals(next) && cpu.rip == returnAddress) || finishSlowly(returnAddress, next, cpu)) {
            cpu.callDepth--;
            cpu.slots[Slots.CODE_BASE] = Block.pageOf(returnAddress);
            return true;
        }
        return false;
    }

    private static boolean finishSlowly(long returnAddress, @Nullable Op next, Processor cpu) {
        for (Op op = next; op != null; ) {
            if (RETURNED.equals(op) && cpu.rip == returnAddress) {
                return true;
            }
            op = step(op, cpu);
        }
        return false;
    }
}
