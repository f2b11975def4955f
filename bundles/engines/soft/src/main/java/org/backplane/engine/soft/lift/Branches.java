package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Access;

/**
 * Near jumps, calls and returns. In a flat mode they end in a way that the tiers can chain. Where a segment's limit or
 * a 16-bit instruction pointer counts, and when stepping, they go through the main loop.
 */
final class Branches {
    private static final Helper REQUIRE_CANONICAL = Helper.checking(Access.class, "requireCanonical");

    private Branches() {}

    static boolean lift(Lifter x) {
        int code = x.code();
        if (Code.isJccShortOrNear(code)) {
            branch(x, x.flags.condition(Code.conditionCode(code)));
        } else if (Code.isJmpShortOrNear(code) || Code.isCallNear(code)) {
            direct(x, Code.isCallNear(code));
        } else if (Code.isJmpNearIndirect(code) || Code.isCallNearIndirect(code)) {
            boolean isCall = Code.isCallNearIndirect(code);
            Value target = checked(x, x.read(0));
            if (isCall) {
                pushReturnAddress(x);
            }
            indirect(x, target, isCall ? Ending.Transfer.CALL : Ending.Transfer.JUMP);
        } else if (x.mnemonic() == Mnemonic.RET) {
            nearReturn(x);
        } else if (Code.isJcxShort(code)) {
            branch(x, counter(x).read().isZero());
        } else if (Code.isLoop(code) || Code.isLoopcc(code)) {
            loop(x);
        } else {
            return false;
        }
        return true;
    }

    private static void branch(Lifter x, Value condition) {
        checkIfTaken(x, condition);
        endInBranch(x, condition);
    }

    private static void loop(Lifter x) {
        Value left = counter(x).read().add(-1);
        Value condition = left.isNotZero();
        if (Code.isLoopcc(x.code())) {
            condition = condition.and(x.flags.condition(Code.conditionCode(x.code())));
        }
        checkIfTaken(x, condition);
        counter(x).write(left);
        endInBranch(x, condition);
    }

    private static void checkIfTaken(Lifter x, Value condition) {
        if (!x.mode.isFlat()) {
            x.checkFetch(condition.select(directTarget(x), x.address()));
        }
    }

    private static void endInBranch(Lifter x, Value condition) {
        if (chains(x)) {
            x.end(new Ending.Branch(condition));
        } else {
            x.leaveFor(condition.select(directTarget(x), x.nextAddress()));
        }
    }

    private static void direct(Lifter x, boolean isCall) {
        checkIfTaken(x, x.constant(1));
        if (isCall) {
            pushReturnAddress(x);
        }
        if (chains(x)) {
            x.end(new Ending.Jump(isCall));
        } else {
            x.leaveFor(directTarget(x));
        }
    }

    private static void nearReturn(Lifter x) {
        int size = switch (x.code()) {
            case Code.RETNQ, Code.RETNQ_IMM16 -> 8;
            case Code.RETND, Code.RETND_IMM16 -> 4;
            default -> 2;
        };
        Stack stack = new Stack(x);
        Value target = checked(x, stack.pop(size));
        stack.release(x.operandCount() == 1 ? x.immediate() : x.constant(0)).commit();
        indirect(x, target, Ending.Transfer.RETURN);
    }

    private static void indirect(Lifter x, Value target, Ending.Transfer transfer) {
        if (x.mode.chains()) {
            x.end(new Ending.Indirect(target, transfer));
        } else {
            x.leaveFor(target);
        }
    }

    private static Value checked(Lifter x, Value target) {
        if (x.mode.is64Bit()) {
            x.ir.call(REQUIRE_CANONICAL, target, x.parameter(Parameter.OFFSET));
        } else if (!x.mode.isFlat()) {
            x.checkFetch(target);
        }
        return target;
    }

    private static void pushReturnAddress(Lifter x) {
        new Stack(x).push(x.stackBytes(), x.nextAddress()).commit();
    }

    private static boolean chains(Lifter x) {
        return x.mode.chains() && x.kind(0) != OpKind.NEAR_BRANCH16;
    }

    private static Value directTarget(Lifter x) {
        return x.codeAddress(Parameter.IMMEDIATE).zeroExtend(x.kind(0) == OpKind.NEAR_BRANCH16 ? 2 : 8);
    }

    private static Operand counter(Lifter x) {
        return x.general(Slots.RCX, Code.toOpCode(x.code()).getAddressSize() / 8);
    }
}
