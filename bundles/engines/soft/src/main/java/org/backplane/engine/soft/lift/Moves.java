package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.ConditionCode;
import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;

/** Moves and conversions between general registers and memory. */
final class Moves {
    private Moves() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.MOV, Mnemonic.MOVNTI, Mnemonic.MOVZX -> {
                if (!isOrdinary(x, 0) || !isOrdinary(x, 1)) {
                    return false;
                }
                x.write(0, x.read(1));
            }
            case Mnemonic.MOVSX, Mnemonic.MOVSXD -> x.write(0, x.read(1).signExtend(x.size(1)));
            case Mnemonic.LEA -> x.write(0, x.memory().offset());
            case Mnemonic.XLATB -> x.general(Slots.RAX, 1).write(x.memory().load(1));
            case Mnemonic.CBW -> extend(x, Slots.RAX, 2, x.ir.get(Slots.RAX).signExtend(1));
            case Mnemonic.CWDE -> extend(x, Slots.RAX, 4, x.ir.get(Slots.RAX).signExtend(2));
            case Mnemonic.CDQE -> extend(x, Slots.RAX, 8, x.ir.get(Slots.RAX).signExtend(4));
            case Mnemonic.CWD -> extendIntoRdx(x, 2);
            case Mnemonic.CDQ -> extendIntoRdx(x, 4);
            case Mnemonic.CQO -> extendIntoRdx(x, 8);
            case Mnemonic.LAHF -> x.ah().write(x.flags.all().or(Rflags.ALWAYS_SET));
            case Mnemonic.SAHF -> x.flags.setAll(x.flags.all().and(Rflags.OF).or(x.ah().read()));
            case Mnemonic.SALC -> x.general(Slots.RAX, 1).write(x.flags.carry().negate());
            default -> {
                return liftConditional(x);
            }
        }
        return true;
    }

    static boolean isOrdinary(Lifter x, int operand) {
        return x.kind(operand) != OpKind.REGISTER || Register.isGPR(x.registerKind(operand));
    }

    private static boolean liftConditional(Lifter x) {
        int condition = Code.conditionCode(x.code());
        if (condition == ConditionCode.NONE || Code.flowControl(x.code()) != FlowControl.NEXT) {
            return false;
        }
        if (x.operandCount() == 1) {
            x.write(0, x.flags.condition(condition)); // SETcc
        } else {
            Value source = x.read(1); // CMOVcc
            x.write(0, x.flags.condition(condition).select(source, x.read(0).lowBytes(x.size(0))));
        }
        return true;
    }

    private static void extendIntoRdx(Lifter x, int size) {
        extend(x, Slots.RDX, size, x.ir.get(Slots.RAX).signExtend(size).shiftRightSigned(63));
    }

    private static void extend(Lifter x, int slot, int size, Value value) {
        x.general(slot, size).write(value);
    }
}
