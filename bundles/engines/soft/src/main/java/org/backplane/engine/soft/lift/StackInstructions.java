package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.system.FlagInstructions;
import org.backplane.engine.soft.system.Frames;

/** Pushes, pops and stack frames. */
final class StackInstructions {
    private static final Helper ENTER = Helper.clobbering(Frames.class, "enter");
    private static final Helper FLAGS_TO_PUSH = Helper.checking(FlagInstructions.class, "toPush");
    private static final Helper POP_FLAGS = Helper.clobbering(FlagInstructions.class, "pop");

    private StackInstructions() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.PUSH, Mnemonic.POP -> {
                if (!Moves.isOrdinary(x, 0)) {
                    return false;
                } else if (x.mnemonic() == Mnemonic.PUSH) {
                    new Stack(x).push(x.stackBytes(), x.read(0)).commit();
                } else {
                    pop(x);
                }
            }
            case Mnemonic.PUSHA, Mnemonic.PUSHAD -> pushAll(x, x.stackBytes() / 8);
            case Mnemonic.POPA, Mnemonic.POPAD -> popAll(x, x.stackBytes() / 8);
            case Mnemonic.PUSHF, Mnemonic.PUSHFD, Mnemonic.PUSHFQ -> {
                Value flags = x.mode.is64Bit()
                        ? x.flags.all().or(x.ir.get(Slots.CONTROL_FLAGS).and(~Rflags.RF))
                        : x.call(FLAGS_TO_PUSH);
                new Stack(x).push(x.stackBytes(), flags).commit();
            }
            case Mnemonic.POPF, Mnemonic.POPFD, Mnemonic.POPFQ -> {
                Stack stack = new Stack(x);
                x.call(POP_FLAGS, stack.pop(x.stackBytes()), x.constant(x.stackBytes()));
                stack.commit();
                x.leave();
            }
            case Mnemonic.ENTER -> {
                int size = x.code() == Code.ENTERQ_IMM16_IMM8 ? 8 : x.code() == Code.ENTERD_IMM16_IMM8 ? 4 : 2;
                x.call(
                        ENTER,
                        x.constant(size),
                        x.immediate(),
                        x.parameter(Parameter.DISPLACEMENT).and(31));
            }
            case Mnemonic.LEAVE -> leave(x, x.code() == Code.LEAVEQ ? 8 : x.code() == Code.LEAVED ? 4 : 2);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static void pop(Lifter x) {
        Stack stack = new Stack(x);
        Value before = stack.pointer();
        Value value = stack.pop(x.stackBytes());
        stack.commit();
        Operand target = x.operand(0);
        if (x.isMemory(0)) {
            // The address counts with the new RSP, but a fault must find the old one.
            x.ir.set(Slots.RSP, before);
            target.write(value);
            stack.commit();
        } else {
            target.write(value);
        }
    }

    private static void pushAll(Lifter x, int size) {
        Stack stack = new Stack(x);
        for (int slot = Slots.RAX; slot <= Slots.RDI; slot++) {
            stack.push(size, x.ir.get(slot));
        }
        stack.commit();
    }

    private static void popAll(Lifter x, int size) {
        Stack stack = new Stack(x);
        Value[] values = new Value[Slots.RDI + 1];
        for (int slot = Slots.RDI; slot >= Slots.RAX; slot--) {
            values[slot] = stack.pop(size);
        }
        for (int slot = Slots.RAX; slot <= Slots.RDI; slot++) {
            if (slot != Slots.RSP) {
                x.general(slot, size).write(values[slot]);
            }
        }
        stack.commit();
    }

    private static void leave(Lifter x, int size) {
        Stack stack = new Stack(x, x.ir.get(Slots.RBP));
        Value framePointer = stack.pop(size);
        stack.commit();
        x.general(Slots.RBP, size).write(framePointer);
    }
}
