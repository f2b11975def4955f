package org.backplane.engine.soft.cpu;

/**
 * The arithmetic flags, worked out only when asked for. An instruction leaves three longs: what kind of operation it was,
 * its zero-extended result, and one more operand. ZF is always whether the result is zero.
 *
 * <p>A kind is one of the operations below, with the operand size, and with CF or OF given outright where an instruction
 * sets them apart from the rest, as rotates and INC do.
 */
public final class LazyFlags {
    /** CF, OF and AF are clear. */
    public static final int LOGIC = 0;

    /** The operand is the second one. With a carry or borrow coming in, the operation is the next higher. */
    public static final int ADD = 1;

    public static final int ADD_WITH_CARRY = 2;
    public static final int SUBTRACT = 3;
    public static final int SUBTRACT_WITH_BORROW = 4;

    /** The operand is the value before the last step of the shift. */
    public static final int SHIFT_LEFT = 5;

    public static final int SHIFT_RIGHT = 6;

    /** The operand holds the flags, as RFLAGS does. */
    public static final int EXPLICIT = 7;

    public static final int CARRY_BIT = 9;
    public static final int OVERFLOW_BIT = 10;
    public static final int CARRY_GIVEN = 1 << 11;
    public static final int OVERFLOW_GIVEN = 1 << 12;

    private static final int OPERATION_SHIFT = 6;

    private LazyFlags() {}

    /** The low six bits are the shift that brings the operand's sign to the top, so a kind serves as that shift count. */
    public static int kind(int operation, int size) {
        return operation << OPERATION_SHIFT | (64 - 8 * size);
    }

    public static int operation(int kind) {
        return kind >> OPERATION_SHIFT & 7;
    }

    public static int size(int kind) {
        return 8 - (kind & 63) / 8;
    }

    public static boolean carry(int kind, long result, long operand) {
        if ((kind & CARRY_GIVEN) != 0) {
            return (kind >> CARRY_BIT & 1) != 0;
        }
        long r = result << kind;
        long b = operand << kind;
        int operation = operation(kind);
        if (operation == SUBTRACT) {
            return Long.compareUnsigned(r + b, b) < 0;
        }
        return switch (operation) {
            case LOGIC -> false;
            case ADD -> Long.compareUnsigned(r, b) < 0;
            case ADD_WITH_CARRY -> Long.compareUnsigned(r, b) <= 0;
            case SUBTRACT_WITH_BORROW -> Long.compareUnsigned(r + b + (1L << kind), b) <= 0;
            case SHIFT_LEFT -> b < 0;
            default -> (operand & 1) != 0;
        };
    }

    public static boolean overflow(int kind, long result, long operand) {
        if ((kind & OVERFLOW_GIVEN) != 0) {
            return (kind >> OVERFLOW_BIT & 1) != 0;
        }
        long first = firstOperand(kind, result, operand);
        return switch (operation(kind)) {
            case LOGIC -> false;
            case ADD, ADD_WITH_CARRY -> ((first ^ result) & (operand ^ result)) << kind < 0;
            case SUBTRACT, SUBTRACT_WITH_BORROW -> ((first ^ operand) & (first ^ result)) << kind < 0;
            case SHIFT_LEFT, SHIFT_RIGHT -> (operand ^ result) << kind < 0;
            default -> (operand & Rflags.OF) != 0;
        };
    }

    public static boolean sign(int kind, long result, long operand) {
        return operation(kind) == EXPLICIT ? (operand & Rflags.SF) != 0 : result << kind < 0;
    }

    public static boolean parity(int kind, long result, long operand) {
        return operation(kind) == EXPLICIT ? (operand & Rflags.PF) != 0 : (Long.bitCount(result & 0xff) & 1) == 0;
    }

    /** Whether SF differs from OF. */
    public static boolean less(int kind, long result, long operand) {
        if (kind >> OPERATION_SHIFT == SUBTRACT) {
            return (result + operand) << kind < operand << kind;
        }
        if (kind >> OPERATION_SHIFT == LOGIC) {
            return result << kind < 0;
        }
        return sign(kind, result, operand) != overflow(kind, result, operand);
    }

    /** All six flags, as in RFLAGS. */
    public static long all(int kind, long result, long operand) {
        long adjust = switch (operation(kind)) {
            case LOGIC, SHIFT_LEFT, SHIFT_RIGHT -> 0;
            case EXPLICIT -> operand;
            default -> firstOperand(kind, result, operand) ^ operand ^ result;
        };
        return (carry(kind, result, operand) ? Rflags.CF : 0)
                | (parity(kind, result, operand) ? Rflags.PF : 0)
                | (adjust & Rflags.AF)
                | (result == 0 ? Rflags.ZF : 0)
                | (sign(kind, result, operand) ? Rflags.SF : 0)
                | (overflow(kind, result, operand) ? Rflags.OF : 0);
    }

    private static long firstOperand(int kind, long result, long operand) {
        int operation = operation(kind);
        return operation < SUBTRACT ? result - operand - (operation - ADD) : result + operand + (operation - SUBTRACT);
    }
}
