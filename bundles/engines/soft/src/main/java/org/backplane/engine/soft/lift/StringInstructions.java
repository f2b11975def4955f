package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.system.Strings;

/** MOVS, STOS, LODS, CMPS, SCAS, INS and OUTS, which {@link Strings} carries out. */
final class StringInstructions {
    private static final Helper RUN = Helper.clobbering(Strings.class, "run");

    private StringInstructions() {}

    static boolean lift(Lifter x) {
        if (x.mnemonic() == Mnemonic.CLD || x.mnemonic() == Mnemonic.STD) {
            Value cleared = x.ir.get(Slots.CONTROL_FLAGS).and(~Rflags.DF);
            x.ir.set(Slots.CONTROL_FLAGS, cleared.or(x.mnemonic() == Mnemonic.STD ? Rflags.DF : 0));
            return true;
        }
        if (!Code.isStringInstruction(x.code())) {
            return false;
        }
        int operation = switch (x.mnemonic()) {
            case Mnemonic.MOVSB, Mnemonic.MOVSW, Mnemonic.MOVSD, Mnemonic.MOVSQ -> Strings.MOVE;
            case Mnemonic.STOSB, Mnemonic.STOSW, Mnemonic.STOSD, Mnemonic.STOSQ -> Strings.STORE;
            case Mnemonic.LODSB, Mnemonic.LODSW, Mnemonic.LODSD, Mnemonic.LODSQ -> Strings.LOAD;
            case Mnemonic.CMPSB, Mnemonic.CMPSW, Mnemonic.CMPSD, Mnemonic.CMPSQ -> Strings.COMPARE;
            case Mnemonic.SCASB, Mnemonic.SCASW, Mnemonic.SCASD, Mnemonic.SCASQ -> Strings.SCAN;
            case Mnemonic.INSB, Mnemonic.INSW, Mnemonic.INSD -> Strings.INPUT;
            default -> Strings.OUTPUT;
        };
        int repeat = x.hasRepeatPrefix(true)
                ? Strings.WHILE_EQUAL
                : x.hasRepeatPrefix(false) ? Strings.WHILE_NOT_EQUAL : Strings.ONCE;
        Value unfinished = x.call(
                RUN,
                x.constant(operation),
                x.constant(MemorySize.getSize(x.memoryType())),
                x.constant(x.addressSize()),
                x.constant(x.segment()),
                x.constant(repeat));
        x.leaveIf(unfinished, x.address());
        if (operation == Strings.INPUT || operation == Strings.OUTPUT) {
            x.leave();
        }
        return true;
    }
}
