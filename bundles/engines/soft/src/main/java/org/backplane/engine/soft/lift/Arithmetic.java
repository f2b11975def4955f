package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Value;

/** Addition, subtraction, logic, and the adjustments for decimal digits. */
final class Arithmetic {
    private static final Helper ADJUST = Helper.clobbering(DecimalAdjust.class, "run");

    private Arithmetic() {}

    static boolean lift(Lifter x) {
        switch (x.mnemonic()) {
            case Mnemonic.ADD, Mnemonic.ADC, Mnemonic.SUB, Mnemonic.SBB, Mnemonic.AND, Mnemonic.OR, Mnemonic.XOR ->
                binary(x);
            case Mnemonic.CMP -> compare(x, x.size(0), x.read(0), x.read(1));
            case Mnemonic.TEST ->
                x.flags.setLogic(
                        x.size(0), low(x, x.read(0)).and(low(x, x.read(1))).zeroExtend(x.size(0)));
            case Mnemonic.INC, Mnemonic.DEC, Mnemonic.NEG, Mnemonic.NOT -> unary(x);
            case Mnemonic.CLC -> x.flags.setCarry(x.constant(0));
            case Mnemonic.STC -> x.flags.setCarry(x.constant(1));
            case Mnemonic.CMC -> x.flags.setCarry(x.flags.carry().isZero());
            case Mnemonic.AAA, Mnemonic.AAS, Mnemonic.AAM, Mnemonic.AAD, Mnemonic.DAA, Mnemonic.DAS ->
                x.call(ADJUST, x.constant(x.mnemonic()), x.immediate());
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Sets the flags as CMP does. */
    static void compare(Lifter x, int size, Value a, Value b) {
        Value second = b.lowBytes(size);
        x.flags.set(LazyFlags.SUBTRACT, size, a.lowBytes(size).subtract(second).zeroExtend(size), second);
    }

    private static void binary(Lifter x) {
        int size = x.size(0);
        Operand target = x.operand(0);
        Value a = low(x, target.readForUpdate());
        Value b = low(x, x.read(1));
        Value carry = x.flags.carry();
        Value result = switch (x.mnemonic()) {
            case Mnemonic.ADD -> a.add(b);
            case Mnemonic.ADC -> a.add(b).add(carry);
            case Mnemonic.SUB -> a.subtract(b);
            case Mnemonic.SBB -> a.subtract(b).subtract(carry);
            case Mnemonic.AND -> a.and(b);
            case Mnemonic.OR -> a.or(b);
            default -> a.xor(b);
        };
        result = result.zeroExtend(size);
        target.write(result);
        switch (x.mnemonic()) {
            case Mnemonic.ADD -> x.flags.set(LazyFlags.ADD, size, result, b);
            case Mnemonic.ADC -> x.flags.setWithCarry(LazyFlags.ADD, size, result, b, carry);
            case Mnemonic.SUB -> x.flags.set(LazyFlags.SUBTRACT, size, result, b);
            case Mnemonic.SBB -> x.flags.setWithCarry(LazyFlags.SUBTRACT, size, result, b, carry);
            default -> x.flags.setLogic(size, result);
        }
    }

    private static void unary(Lifter x) {
        int size = x.size(0);
        Operand target = x.operand(0);
        Value a = low(x, target.readForUpdate());
        if (x.mnemonic() == Mnemonic.NOT) {
            target.write(a.not());
        } else if (x.mnemonic() == Mnemonic.NEG) {
            Value result = a.negate().zeroExtend(size);
            target.write(result);
            x.flags.set(LazyFlags.SUBTRACT, size, result, a);
        } else {
            boolean up = x.mnemonic() == Mnemonic.INC;
            Value result = a.add(up ? 1 : -1).zeroExtend(size);
            target.write(result);
            Value carry = x.flags.carry();
            x.flags.set(up ? LazyFlags.ADD : LazyFlags.SUBTRACT, size, result, x.constant(1));
            x.flags.setCarry(carry);
        }
    }

    private static Value low(Lifter x, Value value) {
        return value.lowBytes(x.size(0));
    }
}
