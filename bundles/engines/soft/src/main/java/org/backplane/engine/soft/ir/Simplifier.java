package org.backplane.engine.soft.ir;

import org.jspecify.annotations.Nullable;

/** Makes binary operations, folding what is known. Every rule saves bytecode, which is what compiling costs. */
final class Simplifier {
    private Simplifier() {}

    static Value binary(Operation operation, Value a, Value b) {
        if (a.isConstant() && b.isConstant()) {
            return a.ir.constant(operation.apply(a.constant, b.constant));
        }
        if (a.isConstant() && operation.isCommutative()) {
            return binary(operation, b, a);
        }
        Value simpler = b.isConstant() ? withConstant(operation, a, b.constant) : withVariable(operation, a, b);
        if (simpler != null) {
            return simpler;
        }
        return a.ir.append(new Value(a.ir, operation, 0, null, possibleBits(operation, a, b), a, b));
    }

    private static @Nullable Value withVariable(Operation operation, Value a, Value b) {
        if (operation == Operation.ADD && a.operation == Operation.SUBTRACT && a.inputs[1].isSameAs(b)) {
            return a.inputs[0]; // a comparison's first operand, recovered from the lazy flags
        }
        if (!a.isSameAs(b)) {
            return null;
        }
        return switch (operation) {
            case AND, OR -> a;
            case XOR, SUBTRACT -> a.ir.constant(0);
            default -> null;
        };
    }

    private static @Nullable Value withConstant(Operation operation, Value a, long b) {
        return switch (operation) {
            case ADD -> b == 0 ? a : hasConstant(a, Operation.ADD) ? a.inputs[0].add(a.inputs[1].constant + b) : null;
            case SUBTRACT -> a.add(-b);
            case OR, XOR -> b == 0 ? a : null;
            case SHIFT_LEFT, SHIFT_RIGHT, SHIFT_RIGHT_SIGNED -> (b & 63) == 0 ? a : null;
            case AND -> masked(a, b);
            case SIGN_EXTEND -> signExtended(a, (int) b);
            case EQUAL ->
                b == 0 && a.operation.isComparison() ? binary(a.operation.opposite(), a.inputs[0], a.inputs[1]) : null;
            case NOT_EQUAL -> b == 0 && a.possibleBits == 1 ? a : null;
            default -> null;
        };
    }

    private static @Nullable Value masked(Value a, long mask) {
        if ((a.possibleBits & ~mask) == 0) {
            return a;
        }
        if ((a.possibleBits & mask) == 0) {
            return a.ir.constant(0);
        }
        if (hasConstant(a, Operation.AND)) {
            return a.inputs[0].and(a.inputs[1].constant & mask);
        }
        if (a.operation == Operation.OR && (a.inputs[0].possibleBits & mask) == 0) {
            return a.inputs[1].and(mask); // a part of a register, read back after it was merged in
        }
        return null;
    }

    private static @Nullable Value signExtended(Value a, int size) {
        long mask = Value.mask(size);
        if ((a.possibleBits & ~(mask >>> 1)) == 0) {
            return a;
        }
        Value low = a.lowBytes(size);
        return low.position != a.position ? low.signExtend(size) : null;
    }

    private static boolean hasConstant(Value value, Operation operation) {
        return value.operation == operation && value.inputs[1].isConstant();
    }

    private static long possibleBits(Operation operation, Value a, Value b) {
        return switch (operation) {
            case AND -> a.possibleBits & b.possibleBits;
            case OR, XOR -> a.possibleBits | b.possibleBits;
            case SHIFT_LEFT, SHIFT_RIGHT -> b.isConstant() ? operation.apply(a.possibleBits, b.constant) : -1;
            case EQUAL, NOT_EQUAL, LESS, NOT_LESS -> 1;
            default -> -1;
        };
    }
}
