package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.system.FarTransfers;
import org.backplane.engine.soft.system.Segments;

/** Instructions that load, store or examine segment registers and descriptor tables, and the far transfers. */
final class SegmentInstructions {
    private static final Helper SELECTOR = Helper.ordered(Segments.class, "selector");
    private static final Helper LOAD = Helper.clobbering(Segments.class, "load");
    private static final Helper MOVE = Helper.clobbering(Segments.class, "move");
    private static final Helper LOAD_TABLE = Helper.faulting(Segments.class, "loadTable");
    private static final Helper STORE_TABLE = Helper.faulting(Segments.class, "storeTable");
    private static final Helper LOAD_LDT = Helper.clobbering(Segments.class, "loadLdt");
    private static final Helper LOAD_TSS = Helper.clobbering(Segments.class, "loadTss");
    private static final Helper REQUIRE_PROTECTED = Helper.faulting(Segments.class, "requireProtectedMode");
    private static final Helper EXAMINE = Helper.faulting(Segments.class, "examine");
    private static final Helper FAR_JUMP = Helper.clobbering(FarTransfers.class, "jump");
    private static final Helper FAR_CALL = Helper.clobbering(FarTransfers.class, "call");
    private static final Helper FAR_RETURN = Helper.clobbering(FarTransfers.class, "farReturn");
    private static final Helper INTERRUPT_RETURN = Helper.clobbering(FarTransfers.class, "interruptReturn");

    private SegmentInstructions() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.MOV -> {
                return move(x);
            }
            case Mnemonic.PUSH ->
                new Stack(x)
                        .push(x.stackBytes(), x.call(SELECTOR, x.register(0)))
                        .commit();
            case Mnemonic.POP -> {
                Stack stack = new Stack(x);
                x.call(MOVE, x.register(0), stack.pop(x.stackBytes()).zeroExtend(2));
                stack.commit();
                x.leave();
            }
            case Mnemonic.LES -> loadPointer(x, Segment.ES);
            case Mnemonic.LSS -> loadPointer(x, Segment.SS);
            case Mnemonic.LDS -> loadPointer(x, Segment.DS);
            case Mnemonic.LFS -> loadPointer(x, Segment.FS);
            case Mnemonic.LGS -> loadPointer(x, Segment.GS);
            case Mnemonic.LGDT, Mnemonic.LIDT -> table(x, LOAD_TABLE, x.mnemonic() == Mnemonic.LIDT, false);
            case Mnemonic.SGDT, Mnemonic.SIDT -> table(x, STORE_TABLE, x.mnemonic() == Mnemonic.SIDT, true);
            case Mnemonic.JMP -> farTransfer(x, FAR_JUMP);
            case Mnemonic.CALL -> farTransfer(x, FAR_CALL);
            case Mnemonic.RETF -> x.leaveFor(x.call(FAR_RETURN, x.constant(operandSize(x)), x.immediate()));
            case Mnemonic.IRET, Mnemonic.IRETD, Mnemonic.IRETQ ->
                x.leaveFor(x.call(INTERRUPT_RETURN, x.constant(operandSize(x)), x.nextAddress()));
            case Mnemonic.LLDT,
                    Mnemonic.LTR,
                    Mnemonic.SLDT,
                    Mnemonic.STR,
                    Mnemonic.LAR,
                    Mnemonic.LSL,
                    Mnemonic.VERR,
                    Mnemonic.VERW,
                    Mnemonic.ARPL -> protectedOnly(x);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static boolean move(Lifter x) {
        if (Register.isSegmentRegister(x.registerKind(0))) {
            x.call(MOVE, x.register(0), x.read(1).zeroExtend(2));
            x.leave();
        } else if (Register.isSegmentRegister(x.registerKind(1))) {
            x.write(0, x.call(SELECTOR, x.register(1)));
        } else {
            return false;
        }
        return true;
    }

    private static void loadPointer(Lifter x, int segment) {
        Address pointer = x.memory();
        Value offset = pointer.load(x.size(0));
        x.call(LOAD, x.constant(segment), pointer.plus(x.size(0)).load(2));
        x.write(0, offset);
        x.leave();
    }

    private static void table(Lifter x, Helper helper, boolean isIdt, boolean forWriting) {
        int baseSize = x.mode.is64Bit() ? 8 : x.code() == Code.LGDT_M1632_16 || x.code() == Code.LIDT_M1632_16 ? 3 : 4;
        x.call(helper, x.constant(isIdt ? 1 : 0), x.memory().linear(x.size(0), forWriting), x.constant(baseSize));
    }

    private static void farTransfer(Lifter x, Helper helper) {
        int size = x.isMemory(0) ? x.size(0) - 2 : x.kind(0) == OpKind.FAR_BRANCH32 ? 4 : 2;
        Value offset = x.isMemory(0) ? x.memory().load(size) : x.immediate();
        Value selector = x.isMemory(0) ? x.memory().plus(size).load(2) : x.parameter(Parameter.DISPLACEMENT);
        x.leaveFor(x.call(helper, selector, offset, x.constant(size), x.nextAddress()));
    }

    private static int operandSize(Lifter x) {
        return switch (x.code()) {
            case Code.RETFQ, Code.RETFQ_IMM16, Code.IRETQ -> 8;
            case Code.RETFD, Code.RETFD_IMM16, Code.IRETD -> 4;
            default -> 2;
        };
    }

    private static void protectedOnly(Lifter x) {
        x.call(REQUIRE_PROTECTED);
        switch (x.mnemonic()) {
            case Mnemonic.LLDT -> x.call(LOAD_LDT, SystemInstructions.privilegedWord(x));
            case Mnemonic.LTR -> x.call(LOAD_TSS, SystemInstructions.privilegedWord(x));
            case Mnemonic.SLDT -> x.write(0, x.call(SELECTOR, x.constant(Segment.LDTR)));
            case Mnemonic.STR -> x.write(0, x.call(SELECTOR, x.constant(Segment.TR)));
            case Mnemonic.ARPL -> adjustPrivilege(x);
            default -> examine(x);
        }
    }

    private static void examine(Lifter x) {
        Value selector = x.read(x.operandCount() - 1).zeroExtend(2);
        Value answer = x.call(EXAMINE, x.constant(x.mnemonic()), selector);
        Value valid = answer.isLess(x.constant(0)).isZero();
        if (x.operandCount() == 2) {
            ((Operand.General) x.operand(0)).writeIf(valid, answer);
        }
        x.flags.setZero(valid);
    }

    private static void adjustPrivilege(Lifter x) {
        Operand target = x.isMemory(0) ? x.operand(0) : new Operand.General(x.ir, x.register(0), 2, false);
        Value selector = target.readForUpdate();
        Value wanted = x.read(1).and(3);
        Value tooLow = selector.and(3).isLess(wanted);
        target.write(tooLow.select(selector.and(~3).or(wanted), selector));
        x.flags.setZero(tooLow);
    }
}
