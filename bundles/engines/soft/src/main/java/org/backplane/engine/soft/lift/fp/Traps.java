package org.backplane.engine.soft.lift.fp;

import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.lift.Parameter;

/** Turns unmasked floating point exceptions into faults. Those of the x87 are #MF even if CR0.NE is clear. */
public final class Traps {
    private static final Helper CHECK_X87 = Helper.checking(Traps.class, "checkX87");
    private static final Helper CHECK_SSE = Helper.checking(Traps.class, "checkSse");

    private Traps() {}

    /** Starts an instruction that waits for the x87: faults if an earlier one left an exception pending. */
    static void awaitX87(Lifter x) {
        x.ir.call(CHECK_X87, x.parameter(Parameter.OFFSET));
    }

    /** Goes between an SSE instruction's arithmetic and the writing of its result. */
    static void settleSse(Lifter x) {
        x.ir.call(CHECK_SSE, x.parameter(Parameter.OFFSET));
    }

    public static void checkX87(Processor cpu, int instruction) {
        if (cpu.x87.begin()) {
            throw fault(cpu, instruction, Fault.X87_ERROR);
        }
    }

    public static void checkSse(Processor cpu, int instruction) {
        if (cpu.mxcsr.settle()) {
            boolean handled = (cpu.cr4 & ControlBits.CR4_OSXMMEXCPT) != 0;
            throw fault(cpu, instruction, handled ? Fault.SIMD_ERROR : Fault.INVALID_OPCODE);
        }
    }

    private static Fault fault(Processor cpu, int instruction, int vector) {
        cpu.slots[Slots.INSTRUCTION] = instruction;
        return new Fault(vector);
    }
}
