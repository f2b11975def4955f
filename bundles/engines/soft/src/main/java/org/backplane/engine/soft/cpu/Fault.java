package org.backplane.engine.soft.cpu;

/**
 * An x86 exception on its way to the CPU's main loop. It abandons the current instruction, so whatever can fault must
 * come before whatever changes state.
 */
public final class Fault extends RuntimeException {
    public static final int DIVIDE_ERROR = 0;
    public static final int DEBUG = 1;
    public static final int NMI = 2;
    public static final int BREAKPOINT = 3;
    public static final int OVERFLOW = 4;
    public static final int BOUND_RANGE = 5;
    public static final int INVALID_OPCODE = 6;
    public static final int DEVICE_NOT_AVAILABLE = 7;
    public static final int DOUBLE_FAULT = 8;
    public static final int INVALID_TSS = 10;
    public static final int SEGMENT_NOT_PRESENT = 11;
    public static final int STACK_FAULT = 12;
    public static final int GENERAL_PROTECTION = 13;
    public static final int PAGE_FAULT = 14;
    public static final int X87_ERROR = 16;
    public static final int ALIGNMENT_CHECK = 17;
    public static final int SIMD_ERROR = 19;

    private final int vector;
    private final int errorCode;

    public Fault(int vector, int errorCode) {
        super(null, null, false, false);
        this.vector = vector;
        this.errorCode = errorCode;
    }

    public Fault(int vector) {
        this(vector, 0);
    }

    public static Fault generalProtection() {
        return new Fault(GENERAL_PROTECTION);
    }

    public static Fault invalidOpcode() {
        return new Fault(INVALID_OPCODE);
    }

    /** A fault whose error code names a selector. */
    public static Fault about(int vector, int selector) {
        return new Fault(vector, selector & 0xfffc);
    }

    /** Raises #GP unless a value is valid. */
    public static void require(boolean valid) {
        if (!valid) {
            throw generalProtection();
        }
    }

    /** For generated code. */
    public static void raiseIf(long condition, int vector) {
        if (condition != 0) {
            throw new Fault(vector);
        }
    }

    public int vector() {
        return vector;
    }

    public int errorCode() {
        return errorCode;
    }

    public boolean hasErrorCode() {
        return vector == DOUBLE_FAULT || (vector >= INVALID_TSS && vector <= PAGE_FAULT) || vector == ALIGNMENT_CHECK;
    }
}
