package org.backplane.engine.soft.lift.fp;

import static com.github.icedland.iced.x86.Mnemonic.*;

import com.github.icedland.iced.x86.MemorySize;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Address;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Mxcsr;
import org.backplane.engine.soft.x87.X87;

/** The control instructions: those that read, write, save and restore the units' own state. */
final class StateInstructions {
    private StateInstructions() {}

    static boolean liftX87(Lifter x) {
        switch (x.mnemonic()) {
            case FNINIT -> x.call(Helper.ordered(X87.class, "initialize"));
            case FNCLEX -> x.call(Helper.ordered(X87.class, "clearExceptions"));
            case FNSTCW -> x.write(0, x.call(Helper.ordered(X87.class, "controlWord")));
            case FNSTSW -> x.write(0, x.call(Helper.ordered(X87.class, "statusWord")));
            case FLDCW -> {
                Traps.awaitX87(x);
                x.call(Helper.ordered(X87.class, "setControlWord"), x.read(0));
            }
            case FNSTENV, FNSAVE -> transferEnvironment(x, "saveEnvironment", true);
            case FLDENV, FRSTOR -> {
                Traps.awaitX87(x);
                transferEnvironment(x, "restoreEnvironment", false);
            }
            case FNENI, FNDISI, FNSETPM -> {} // These meant something to the 8087 and the 80287.
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void transferEnvironment(Lifter x, String name, boolean saves) {
        int type = x.memoryType();
        boolean wide = type == MemorySize.FPU_ENV28 || type == MemorySize.FPU_STATE108;
        Address image = x.memory();
        x.call(
                Helper.faulting(Transfers.class, name),
                image.linear(x.size(0), saves),
                x.constant(x.size(0)),
                x.constant(wide ? 1 : 0),
                image.site());
    }

    static void liftFxsave(Lifter x) {
        boolean saves = x.mnemonic() == FXSAVE || x.mnemonic() == FXSAVE64;
        boolean wide = x.memoryType() == MemorySize.FXSAVE64_512BYTE;
        Address image = x.memory().aligned(16);
        Helper helper =
                saves ? Helper.faulting(Transfers.class, "fxsave") : Helper.clobbering(Transfers.class, "fxrstor");
        x.call(helper, image.linear(x.size(0), saves), x.constant(wide ? 1 : 0), image.site());
    }

    static void liftMxcsr(Lifter x) {
        if (x.mnemonic() == STMXCSR) {
            x.write(0, x.call(Helper.ordered(Mxcsr.class, "get")));
        } else {
            Value bits = x.read(0);
            x.raiseIf(bits.and(~Mxcsr.WRITABLE), Fault.GENERAL_PROTECTION);
            x.call(Helper.ordered(Mxcsr.class, "set"), bits);
        }
    }
}
