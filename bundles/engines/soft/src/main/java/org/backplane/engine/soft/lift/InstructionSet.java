package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.lift.fp.FloatingPoint;
import org.backplane.engine.soft.system.Cpuid;
import org.backplane.engine.soft.system.Unimplemented;

/** Hands an instruction to the family that knows it. Each family's {@code lift} says whether it did. */
final class InstructionSet {
    private static final Helper NOT_IMPLEMENTED = Helper.faulting(Unimplemented.class, "report");

    private InstructionSet() {}

    static void lift(Lifter x) {
        if (Hints.lift(x)) {
            return;
        }
        boolean known = Cpuid.offersAll(Code.cpuidFeatures(x.code()))
                && (Moves.lift(x)
                        || Arithmetic.lift(x)
                        || Branches.lift(x)
                        || StackInstructions.lift(x)
                        || Shifts.lift(x)
                        || Bits.lift(x)
                        || Multiplication.lift(x)
                        || Exchanges.lift(x)
                        || StringInstructions.lift(x)
                        || SegmentInstructions.lift(x)
                        || SystemInstructions.lift(x)
                        || FloatingPoint.lift(x));
        if (!known) {
            x.call(NOT_IMPLEMENTED);
            x.leave();
        }
    }
}
