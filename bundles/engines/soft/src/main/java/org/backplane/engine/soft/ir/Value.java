package org.backplane.engine.soft.ir;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * A long that the generated code computes. Comparisons give 0 or 1, sizes are in bytes, and shift counts are taken modulo
 * 64. Operations on constants are folded at once, so code that is written for any operand costs nothing for a known one.
 */
public final class Value {
    final Ir ir;
    final Operation operation;
    final Value[] inputs;
    final long constant;

    /** The {@link Helper} of a call, the {@link Exit} of an exit, or the {@link Field} of a field. */
    final @Nullable Object detail;

    /** The bits that can be set. */
    final long possibleBits;

    /** Where this stands among the operations of its {@link Ir}; constants and fields stand nowhere. */
    int position = -1;

    Value(Ir ir, Operation operation, long constant, @Nullable Object detail, long possibleBits, Value... inputs) {
        this.ir = ir;
        this.operation = operation;
        this.constant = constant;
        this.detail = detail;
        this.possibleBits = possibleBits;
        this.inputs = inputs;
    }

    /** All ones in the low {@code size} bytes. */
    public static long mask(int size) {
        return -1L >>> (64 - 8 * size);
    }

    public boolean isConstant() {
        return operation == Operation.CONSTANT;
    }

    /** Whether this is known to be the given number. */
    public boolean is(long number) {
        return isConstant() && constant == number;
    }

    public long constant() {
        if (!isConstant()) {
            throw new IllegalStateException(operation + " is not a constant");
        }
        return constant;
    }

    /** Whether both are known to be equal. */
    public boolean isSameAs(Value other) {
        return position >= 0 ? position == other.position : other.isConstant() && is(other.constant);
    }

    public Value add(Value other) {
        return Simplifier.binary(Operation.ADD, this, other);
    }

    public Value add(long other) {
        return add(ir.constant(other));
    }

    public Value subtract(Value other) {
        return Simplifier.binary(Operation.SUBTRACT, this, other);
    }

    public Value negate() {
        return ir.constant(0).subtract(this);
    }

    public Value multiply(Value other) {
        return Simplifier.binary(Operation.MULTIPLY, this, other);
    }

    public Value and(Value other) {
        return Simplifier.binary(Operation.AND, this, other);
    }

    public Value and(long other) {
        return and(ir.constant(other));
    }

    public Value or(Value other) {
        return Simplifier.binary(Operation.OR, this, other);
    }

    public Value or(long other) {
        return or(ir.constant(other));
    }

    public Value xor(Value other) {
        return Simplifier.binary(Operation.XOR, this, other);
    }

    public Value xor(long other) {
        return xor(ir.constant(other));
    }

    public Value not() {
        return xor(-1);
    }

    public Value shiftLeft(Value count) {
        return Simplifier.binary(Operation.SHIFT_LEFT, this, count);
    }

    public Value shiftLeft(int count) {
        return shiftLeft(ir.constant(count));
    }

    public Value shiftRight(Value count) {
        return Simplifier.binary(Operation.SHIFT_RIGHT, this, count);
    }

    public Value shiftRight(int count) {
        return shiftRight(ir.constant(count));
    }

    public Value shiftRightSigned(Value count) {
        return Simplifier.binary(Operation.SHIFT_RIGHT_SIGNED, this, count);
    }

    public Value shiftRightSigned(int count) {
        return shiftRightSigned(ir.constant(count));
    }

    public Value bit(int index) {
        return shiftRight(index).and(1);
    }

    public Value zeroExtend(int size) {
        return and(mask(size));
    }

    /** This value or a cheaper one with the same low bytes, for uses that ignore the rest. */
    public Value lowBytes(int size) {
        return operation == Operation.AND && inputs[1].is(mask(size)) ? inputs[0] : this;
    }

    public Value signExtend(int size) {
        return size == 8 ? this : Simplifier.binary(Operation.SIGN_EXTEND, this, ir.constant(size));
    }

    public Value isEqual(Value other) {
        return Simplifier.binary(Operation.EQUAL, this, other);
    }

    public Value isNotEqual(Value other) {
        return Simplifier.binary(Operation.NOT_EQUAL, this, other);
    }

    /** Also the negation of a condition. */
    public Value isZero() {
        return isEqual(ir.constant(0));
    }

    public Value isNotZero() {
        return isNotEqual(ir.constant(0));
    }

    /** The signed comparison. */
    public Value isLess(Value other) {
        return Simplifier.binary(Operation.LESS, this, other);
    }

    /** The unsigned comparison. */
    public Value isBelow(Value other) {
        return (possibleBits | other.possibleBits) >= 0
                ? isLess(other)
                : add(Long.MIN_VALUE).isLess(other.add(Long.MIN_VALUE));
    }

    /** One of two values, by this condition, which is 0 or 1. */
    public Value select(Value ifTrue, Value ifFalse) {
        if (isConstant()) {
            return constant != 0 ? ifTrue : ifFalse;
        }
        return ifFalse.xor(ifTrue.xor(ifFalse).and(negate()));
    }
}
