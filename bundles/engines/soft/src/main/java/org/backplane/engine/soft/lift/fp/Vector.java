package org.backplane.engine.soft.lift.fp;

import java.util.function.BinaryOperator;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import org.backplane.engine.soft.ir.Value;

/** The two halves of an XMM register. An MMX register is the low one, and what is computed for the other is dropped. */
record Vector(Value low, Value high) {
    /** Four dwords or two qwords, by their index. Each must be zero-extended. */
    static Vector ofLanes(int size, IntFunction<Value> lane) {
        if (size == 8) {
            return new Vector(lane.apply(0), lane.apply(1));
        }
        return new Vector(join(lane.apply(0), lane.apply(1)), join(lane.apply(2), lane.apply(3)));
    }

    static Value join(Value lowDword, Value highDword) {
        return lowDword.or(highDword.shiftLeft(32));
    }

    Vector map(UnaryOperator<Value> function) {
        return new Vector(function.apply(low), function.apply(high));
    }

    Vector zip(Vector other, BinaryOperator<Value> function) {
        return new Vector(function.apply(low, other.low), function.apply(high, other.high));
    }

    /** A lane of so many bytes, zero-extended. */
    Value lane(int size, int index) {
        return (index * size < 8 ? low : high).shiftRight(8 * size * index).zeroExtend(size);
    }

    /** The same by an index that counts modulo the number of lanes. */
    Value lane(int size, Value index) {
        Value position = position(size, index);
        return position.bit(6).select(high, low).shiftRight(position).zeroExtend(size);
    }

    /** Replaces the lowest lane with a zero-extended value. */
    Vector withFirst(int size, Value lane) {
        return new Vector(low.and(~Value.mask(size)).or(lane), high);
    }

    Vector with(int size, Value index, Value lane) {
        Value position = position(size, index);
        Value change = lane(size, index).xor(lane).zeroExtend(size).shiftLeft(position);
        Value inHigh = position.bit(6).negate();
        return new Vector(low.xor(change.and(inHigh.not())), high.xor(change.and(inHigh)));
    }

    private static Value position(int size, Value index) {
        return index.shiftLeft(Integer.numberOfTrailingZeros(8 * size));
    }
}
