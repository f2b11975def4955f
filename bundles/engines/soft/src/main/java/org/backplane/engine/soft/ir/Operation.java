package org.backplane.engine.soft.ir;

/** What a {@link Value} does. */
enum Operation {
    CONSTANT,
    /** A field of the object that the code runs in. */
    FIELD,
    GET,
    SET,
    ADD,
    SUBTRACT,
    MULTIPLY,
    AND,
    OR,
    XOR,
    SHIFT_LEFT,
    SHIFT_RIGHT,
    SHIFT_RIGHT_SIGNED,
    SIGN_EXTEND,
    EQUAL,
    NOT_EQUAL,
    LESS,
    NOT_LESS,
    CALL,
    EXIT;

    boolean isComparison() {
        return this == EQUAL || this == NOT_EQUAL || this == LESS || this == NOT_LESS;
    }

    boolean isCommutative() {
        return switch (this) {
            case ADD, MULTIPLY, AND, OR, XOR, EQUAL, NOT_EQUAL -> true;
            default -> false;
        };
    }

    Operation opposite() {
        return switch (this) {
            case EQUAL -> NOT_EQUAL;
            case NOT_EQUAL -> EQUAL;
            case LESS -> NOT_LESS;
            case NOT_LESS -> LESS;
            default -> throw new IllegalStateException(this + " is no comparison");
        };
    }

    long apply(long a, long b) {
        return switch (this) {
            case ADD -> a + b;
            case SUBTRACT -> a - b;
            case MULTIPLY -> a * b;
            case AND -> a & b;
            case OR -> a | b;
            case XOR -> a ^ b;
            case SHIFT_LEFT -> a << b;
            case SHIFT_RIGHT -> a >>> b;
            case SHIFT_RIGHT_SIGNED -> a >> b;
            case SIGN_EXTEND -> (a << (64 - 8 * b)) >> (64 - 8 * b);
            case EQUAL -> Comparisons.equal(a, b);
            case NOT_EQUAL -> Comparisons.notEqual(a, b);
            case LESS -> Comparisons.less(a, b);
            case NOT_LESS -> Comparisons.notLess(a, b);
            default -> throw new IllegalStateException(this + " is not binary");
        };
    }
}
