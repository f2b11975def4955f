package org.backplane.engine.soft.x87;

import static org.backplane.engine.soft.x87.X87.C0;
import static org.backplane.engine.soft.x87.X87.C1;
import static org.backplane.engine.soft.x87.X87.C2;
import static org.backplane.engine.soft.x87.X87.C3;

import org.backplane.engine.soft.ieee.Arithmetic;
import org.backplane.engine.soft.ieee.Real;
import org.backplane.engine.soft.ieee.Relation;

/** Compares ST(0) with the source, or classifies it. */
public final class Comparisons {
    private Comparisons() {}

    /** FCOM and FUCOM. C3, C2 and C0 lie where SAHF takes ZF, PF and CF from. */
    public static void toConditionCodes(X87 unit, boolean quiet, int pops) {
        unit.setConditionCodes(X87.CONDITION_CODES, toFlags(unit, quiet, pops) << 8);
    }

    /** FCOMI and FUCOMI: gives a {@link Relation}. C1 stays, except at a stack fault. */
    public static int toFlags(X87 unit, boolean quiet, int pops) {
        int relation = Arithmetic.compare(unit.read(0, unit.target), unit.source, quiet, unit);
        int kept = (unit.raised & X87.STACK_FAULT) == 0 ? unit.status & C1 : 0;
        if (unit.settle()) {
            for (int i = 0; i < pops; i++) {
                unit.pop();
            }
        }
        unit.setConditionCodes(C1, kept);
        return relation;
    }

    /** FXAM. */
    public static void examine(X87 unit) {
        Real number = unit.target;
        number.setExtended(unit.exponents[unit.top], unit.significands[unit.top]);
        int kind = switch (number.kind) {
            case Real.QUIET_NAN, Real.SIGNALING_NAN -> C0;
            case Real.NORMAL -> C2;
            case Real.INFINITE -> C2 | C0;
            case Real.ZERO -> C3;
            case Real.DENORMAL -> C3 | C2;
            default -> 0;
        };
        unit.setConditionCodes(X87.CONDITION_CODES, (unit.isEmpty(0) ? C3 | C0 : kind) | (number.negative ? C1 : 0));
    }
}
