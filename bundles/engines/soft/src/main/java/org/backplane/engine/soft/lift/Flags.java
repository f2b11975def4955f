package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.ConditionCode;
import org.backplane.engine.soft.cpu.LazyFlags;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Ir;
import org.backplane.engine.soft.ir.Value;

/**
 * Reads and writes the {@link LazyFlags}. Where the kind is known from an earlier instruction, a condition becomes a plain
 * comparison of that instruction's operands.
 */
public final class Flags {
    private static final Helper CARRY = Helper.pure(LazyFlags.class, "carry");
    private static final Helper OVERFLOW = Helper.pure(LazyFlags.class, "overflow");
    private static final Helper SIGN = Helper.pure(LazyFlags.class, "sign");
    private static final Helper PARITY = Helper.pure(LazyFlags.class, "parity");
    private static final Helper LESS = Helper.pure(LazyFlags.class, "less");
    private static final Helper ALL = Helper.pure(LazyFlags.class, "all");

    private static final long CARRY_BITS = LazyFlags.CARRY_GIVEN | 1 << LazyFlags.CARRY_BIT;
    private static final long OVERFLOW_BITS = LazyFlags.OVERFLOW_GIVEN | 1 << LazyFlags.OVERFLOW_BIT;

    private final Ir ir;

    /** The flags at one moment. */
    record Saved(Value kind, Value result, Value operand) {}

    Flags(Ir ir) {
        this.ir = ir;
    }

    /** SF, ZF and PF by a zero-extended result; the others clear. */
    public void setLogic(int size, Value result) {
        ir.set(Slots.FLAG_KIND, ir.constant(LazyFlags.kind(LazyFlags.LOGIC, size)));
        ir.set(Slots.FLAG_RESULT, result);
    }

    void set(int operation, int size, Value result, Value operand) {
        set(ir.constant(LazyFlags.kind(operation, size)), result, operand);
    }

    /** After ADC or SBB, given the operation without the carry. */
    void setWithCarry(int operation, int size, Value result, Value operand, Value carry) {
        Value with = ir.constant(LazyFlags.kind(operation + 1, size));
        set(carry.select(with, ir.constant(LazyFlags.kind(operation, size))), result, operand);
    }

    /** All six flags from their bits in RFLAGS. */
    public void setAll(Value rflags) {
        set(LazyFlags.EXPLICIT, 8, rflags.not().and(Rflags.ZF), rflags);
    }

    private void set(Value kind, Value result, Value operand) {
        ir.set(Slots.FLAG_KIND, kind);
        ir.set(Slots.FLAG_RESULT, result);
        ir.set(Slots.FLAG_OPERAND, operand);
    }

    void setZero(Value zero) {
        setAll(all().and(~Rflags.ZF).or(zero.negate().and(Rflags.ZF)));
    }

    void setCarry(Value carry) {
        give(CARRY_BITS, carry.shiftLeft(LazyFlags.CARRY_BIT).or(LazyFlags.CARRY_GIVEN));
    }

    void setCarryAndOverflow(Value carry, Value overflow) {
        Value bits = carry.shiftLeft(LazyFlags.CARRY_BIT).or(overflow.shiftLeft(LazyFlags.OVERFLOW_BIT));
        give(CARRY_BITS | OVERFLOW_BITS, bits.or(LazyFlags.CARRY_GIVEN | LazyFlags.OVERFLOW_GIVEN));
    }

    private void give(long mask, Value bits) {
        ir.set(Slots.FLAG_KIND, ir.get(Slots.FLAG_KIND).and(~mask).or(bits));
    }

    Saved save() {
        return new Saved(ir.get(Slots.FLAG_KIND), ir.get(Slots.FLAG_RESULT), ir.get(Slots.FLAG_OPERAND));
    }

    void restoreIf(Value condition, Saved saved) {
        Saved now = save();
        set(
                condition.select(saved.kind, now.kind),
                condition.select(saved.result, now.result),
                condition.select(saved.operand, now.operand));
    }

    /** All six flags, as in RFLAGS. */
    public Value all() {
        return ask(ALL);
    }

    /** Whether one of iced's {@link ConditionCode}s holds. */
    public Value condition(int code) {
        return switch (code) {
            case ConditionCode.O -> ask(OVERFLOW);
            case ConditionCode.B -> carry();
            case ConditionCode.E -> zero();
            case ConditionCode.BE ->
                follows(LazyFlags.SUBTRACT)
                        ? unsigned(operand()).isBelow(unsigned(first())).isZero()
                        : carry().or(zero());
            case ConditionCode.S -> sign();
            case ConditionCode.P -> ask(PARITY);
            case ConditionCode.L -> less();
            case ConditionCode.LE -> lessOrEqual();
            default -> condition(code - 1).isZero(); // each negation comes after its condition
        };
    }

    Value carry() {
        if (follows(LazyFlags.SUBTRACT)) {
            return unsigned(first()).isBelow(unsigned(operand()));
        }
        if (follows(LazyFlags.ADD)) {
            return result().isBelow(unsigned(operand()));
        }
        return follows(LazyFlags.LOGIC) ? ir.constant(0) : ask(CARRY);
    }

    private Value zero() {
        return result().isZero();
    }

    private Value sign() {
        return ir.get(Slots.FLAG_KIND).isConstant() && !mayBeExplicit()
                ? signed(result()).isLess(ir.constant(0))
                : ask(SIGN);
    }

    private Value less() {
        if (follows(LazyFlags.SUBTRACT)) {
            return signed(first()).isLess(signed(operand()));
        }
        return follows(LazyFlags.LOGIC) ? sign() : ask(LESS);
    }

    private Value lessOrEqual() {
        if (follows(LazyFlags.SUBTRACT)) {
            return signed(operand()).isLess(signed(first())).isZero();
        }
        return follows(LazyFlags.LOGIC)
                ? signed(result()).isLess(ir.constant(1))
                : ask(LESS).or(zero());
    }

    private Value ask(Helper helper) {
        return ir.call(helper, ir.get(Slots.FLAG_KIND), result(), operand());
    }

    private boolean follows(int operation) {
        Value kind = ir.get(Slots.FLAG_KIND);
        return kind.isConstant() && kind.is(LazyFlags.kind(operation, knownSize()));
    }

    private boolean mayBeExplicit() {
        return LazyFlags.operation((int) ir.get(Slots.FLAG_KIND).constant()) == LazyFlags.EXPLICIT;
    }

    private int knownSize() {
        return LazyFlags.size((int) ir.get(Slots.FLAG_KIND).constant());
    }

    private Value result() {
        return ir.get(Slots.FLAG_RESULT);
    }

    private Value operand() {
        return ir.get(Slots.FLAG_OPERAND);
    }

    /** What a subtraction subtracted from. */
    private Value first() {
        return result().lowBytes(knownSize()).add(operand());
    }

    private Value unsigned(Value value) {
        return value.zeroExtend(knownSize());
    }

    private Value signed(Value value) {
        return value.signExtend(knownSize());
    }
}
