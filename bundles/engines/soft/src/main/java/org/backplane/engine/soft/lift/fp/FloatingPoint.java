package org.backplane.engine.soft.lift.fp;

import static org.backplane.engine.soft.cpu.ControlBits.CR0_EM;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_MP;
import static org.backplane.engine.soft.cpu.ControlBits.CR0_TS;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.CpuidFeature;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.simd.Crc32c;
import org.backplane.engine.soft.x87.X87;

/** Sorts out which unit an instruction belongs to, and whether CR0 and CR4 let it use that unit. */
public final class FloatingPoint {
    private static final Helper ENTER_MMX = Helper.ordered(X87.class, "enterMmx");
    private static final Helper LEAVE_MMX = Helper.ordered(X87.class, "leaveMmx");
    private static final Helper CRC = Helper.pure(Crc32c.class, "update");

    private FloatingPoint() {}

    /** Tells whether the instruction was one of these. */
    public static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.WAIT -> {
                if (x.mode.hasCr0(CR0_MP) && x.mode.hasCr0(CR0_TS)) {
                    x.raise(Fault.DEVICE_NOT_AVAILABLE);
                } else {
                    Traps.awaitX87(x);
                }
            }
            case Mnemonic.FXSAVE, Mnemonic.FXSAVE64, Mnemonic.FXRSTOR, Mnemonic.FXRSTOR64 -> {
                if (hasX87(x)) {
                    StateInstructions.liftFxsave(x);
                }
            }
            case Mnemonic.LDMXCSR, Mnemonic.STMXCSR -> {
                if (hasVectors(x, true)) {
                    StateInstructions.liftMxcsr(x);
                }
            }
            case Mnemonic.EMMS -> {
                if (hasVectors(x, false)) {
                    Traps.awaitX87(x);
                    x.call(LEAVE_MMX);
                }
            }
            case Mnemonic.CRC32 -> {
                Value data = x.read(1);
                x.write(0, x.call(CRC, x.read(0), data, x.constant(x.size(1))));
            }
            default -> {
                return isX87(x) ? !hasX87(x) || StateInstructions.liftX87(x) || X87Instructions.lift(x) : liftVector(x);
            }
        }
        return true;
    }

    private static boolean isX87(Lifter x) {
        int feature = Code.cpuidFeatures(x.code())[0];
        return feature == CpuidFeature.FPU || feature == CpuidFeature.FPU287 || feature == CpuidFeature.FPU387;
    }

    private static boolean liftVector(Lifter x) {
        boolean mmx = uses(x, Register.MM0);
        boolean sse = uses(x, Register.XMM0) || Conversions.isToInteger(x);
        if (!mmx && !sse) {
            return false;
        }
        if (!hasVectors(x, sse)) {
            return true;
        }
        if (mmx) {
            Traps.awaitX87(x);
        }
        Vectors vectors = new Vectors(x);
        boolean known = VectorMoves.lift(x, vectors)
                || PackedIntegers.lift(x, vectors)
                || Rearrangements.lift(x, vectors)
                || PackedFloats.lift(x, vectors)
                || Conversions.lift(x, vectors)
                || TextSearches.lift(x, vectors);
        if (mmx) {
            enterMmx(x);
        }
        return known;
    }

    static void enterMmx(Lifter x) {
        x.call(ENTER_MMX);
    }

    private static boolean uses(Lifter x, int registerKind) {
        return x.operandCount() >= 2 && (x.registerKind(0) == registerKind || x.registerKind(1) == registerKind);
    }

    /** If not, the instruction has been made to fault. */
    private static boolean hasX87(Lifter x) {
        boolean absent = x.mode.hasCr0(CR0_EM) || x.mode.hasCr0(CR0_TS);
        if (absent) {
            x.raise(Fault.DEVICE_NOT_AVAILABLE);
        }
        return !absent;
    }

    private static boolean hasVectors(Lifter x, boolean sse) {
        if (x.mode.hasCr0(CR0_EM) || (sse && !x.mode.hasOsFxsr())) {
            x.raise(Fault.INVALID_OPCODE);
            return false;
        }
        return hasX87(x);
    }
}
