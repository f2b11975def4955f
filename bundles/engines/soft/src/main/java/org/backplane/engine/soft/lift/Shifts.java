package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;

/** Shifts and rotates. With a count of zero they write their operand back, and leave the flags. */
final class Shifts {
    private static final Helper ROTATE_32 = Helper.pure(Integer.class, "rotateLeft");
    private static final Helper ROTATE_64 = Helper.pure(Long.class, "rotateLeft");
    private static final Helper THROUGH_CARRY = Helper.pure(CarryRotation.class, "result");
    private static final Helper CARRY_OUT = Helper.pure(CarryRotation.class, "carry");

    private final Lifter x;
    private final int size;
    private final int bits;
    private final Operand target;
    private final Value value;
    private final Value count;

    private Shifts(Lifter x) {
        this.x = x;
        this.size = x.size(0);
        this.bits = 8 * size;
        this.target = x.operand(0);
        this.value = target.readForUpdate();
        this.count = x.read(x.operandCount() - 1).and(size == 8 ? 63 : 31);
    }

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.SHL,
                    Mnemonic.SAL,
                    Mnemonic.SHR,
                    Mnemonic.SAR,
                    Mnemonic.SHLD,
                    Mnemonic.SHRD,
                    Mnemonic.ROL,
                    Mnemonic.ROR,
                    Mnemonic.RCL,
                    Mnemonic.RCR -> new Shifts(x).lift();
            default -> {
                return false;
            }
        }
        return true;
    }

    private void lift() {
        Flags.Saved before = x.flags.save();
        Value allButLast = count.add(-1);
        switch (x.mnemonic()) {
            case Mnemonic.SHR -> shift(LazyFlags.SHIFT_RIGHT, value.shiftRight(count), value.shiftRight(allButLast));
            case Mnemonic.SAR -> {
                Value signed = value.signExtend(size);
                shift(LazyFlags.SHIFT_RIGHT, signed.shiftRightSigned(count), signed.shiftRightSigned(allButLast));
            }
            case Mnemonic.SHLD -> shift(LazyFlags.SHIFT_LEFT, doubleLeft(count), doubleLeft(allButLast));
            case Mnemonic.SHRD -> shift(LazyFlags.SHIFT_RIGHT, doubleRight(count), doubleRight(allButLast));
            case Mnemonic.ROL, Mnemonic.ROR -> rotate(x.mnemonic() == Mnemonic.ROL);
            case Mnemonic.RCL, Mnemonic.RCR -> rotateThroughCarry(x.mnemonic() == Mnemonic.RCL);
            default -> {
                Value low = value.lowBytes(size);
                shift(LazyFlags.SHIFT_LEFT, low.shiftLeft(count), low.shiftLeft(allButLast));
            }
        }
        if (!x.hasNonZeroCount()) {
            x.flags.restoreIf(count.isZero(), before);
        }
    }

    private void shift(int operation, Value shifted, Value beforeLastStep) {
        Value result = shifted.zeroExtend(size);
        target.write(result);
        x.flags.set(operation, size, result, beforeLastStep);
    }

    // Both shift 64 incoming bits in two steps, since a count of zero would need one of 64.
    private Value doubleLeft(Value by) {
        return value.shiftLeft(by).or(x.read(1).shiftRight(firstStep()).shiftRight(complement(by)));
    }

    private Value doubleRight(Value by) {
        return value.shiftRight(by).or(x.read(1).shiftLeft(firstStep()).shiftLeft(complement(by)));
    }

    private Value complement(Value by) {
        return x.constant(bits - firstStep()).subtract(by);
    }

    private int firstStep() {
        return size == 8 ? 1 : 0;
    }

    private void rotate(boolean left) {
        Value up = (left ? count : count.negate()).and(bits - 1);
        Value rotated = size >= 4
                ? x.call(size == 4 ? ROTATE_32 : ROTATE_64, value.lowBytes(size), up)
                : value.shiftLeft(up).or(value.shiftRight(x.constant(bits).subtract(up)));
        Value result = rotated.zeroExtend(size);
        finishRotation(left, result, result.bit(left ? 0 : bits - 1));
    }

    private void rotateThroughCarry(boolean left) {
        Value[] arguments = {value, x.flags.carry(), left ? count : count.negate(), x.constant(bits)};
        finishRotation(left, x.call(THROUGH_CARRY, arguments), x.call(CARRY_OUT, arguments));
    }

    private void finishRotation(boolean left, Value result, Value carry) {
        target.write(result);
        x.flags.setCarryAndOverflow(carry, result.bit(bits - 1).xor(left ? carry : result.bit(bits - 2)));
    }
}
