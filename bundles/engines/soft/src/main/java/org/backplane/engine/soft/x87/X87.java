package org.backplane.engine.soft.x87;

import org.backplane.engine.soft.ieee.Environment;
import org.backplane.engine.soft.ieee.Format;
import org.backplane.engine.soft.ieee.Real;
import org.backplane.engine.soft.ieee.Rounding;

/**
 * The registers of the x87 unit. A new one is as FNINIT leaves it.
 *
 * <p>An instruction calls {@link #begin}, fetches its source with {@link Sources}, and ends in a method that changes
 * the registers. Until then a fault leaves no trace.
 */
public final class X87 extends Environment {
    static final int STACK_FAULT = 0x0040;
    static final int C0 = 0x0100;
    static final int C1 = 0x0200;
    static final int C2 = 0x0400;
    static final int C3 = 0x4000;
    static final int CONDITION_CODES = C0 | C1 | C2 | C3;

    private static final int ERROR_SUMMARY_AND_BUSY = 0x8080;
    private static final int TOP_SHIFT = 11;
    private static final int CONTROL_WRITABLE = 0x1f3f;
    private static final int CONTROL_ALWAYS_SET = 0x0040;
    private static final int INITIAL_CONTROL = 0x037f;

    /** Precision control shortens the significand and leaves the exponent's range. */
    private static final Format PRECISION_24 = new Format(24, 15);

    private static final Format PRECISION_53 = new Format(53, 15);

    /** By physical register. These are also MM0 to MM7. */
    public final long[] significands = new long[8];

    /** By physical register: the sign and the biased exponent. */
    final int[] exponents = new int[8];

    /** The operand that an instruction's result replaces. */
    final Real target = new Real();

    final Real source = new Real();

    Format precision = Format.EXTENDED;

    /** The status word, without the fields that follow from others: TOP, ES and B. */
    int status;

    int top;

    /** A bit for each physical register that is not empty. */
    int occupied;

    // The last instruction that was not a control instruction, for exception handlers.
    int opcode;
    long instructionPointer;
    int instructionSelector;
    long dataPointer;
    int dataSelector;

    private int control = INITIAL_CONTROL;

    /** FNINIT. */
    public void initialize() {
        setControlWord(INITIAL_CONTROL);
        setStatusWord(0);
        occupied = 0;
        noteOpcode(0);
        noteInstruction(0, 0);
        noteOperand(0, 0);
    }

    public int controlWord() {
        return control;
    }

    public void setControlWord(int word) {
        control = (word & CONTROL_WRITABLE) | CONTROL_ALWAYS_SET;
        unmasked = ~word & ALL_EXCEPTIONS;
        rounding = Rounding.of(word >> 10);
        precision = switch (word >> 8 & 3) {
            case 0 -> PRECISION_24;
            case 2 -> PRECISION_53;
            default -> Format.EXTENDED;
        };
    }

    public int statusWord() {
        return status | top << TOP_SHIFT | (hasPendingException() ? ERROR_SUMMARY_AND_BUSY : 0);
    }

    void setStatusWord(int word) {
        status = word & (ALL_EXCEPTIONS | STACK_FAULT | CONDITION_CODES);
        top = word >> TOP_SHIFT & 7;
    }

    /** FNCLEX. */
    public void clearExceptions() {
        status &= CONDITION_CODES;
    }

    /** Whether the next waiting instruction must fault. */
    public boolean hasPendingException() {
        return (status & unmasked) != 0;
    }

    /** Starts a waiting instruction, and tells whether it must fault. */
    public boolean begin() {
        raised = 0;
        roundedUp = 0;
        return hasPendingException();
    }

    /** Keeps the eleven bits that tell x87 instructions apart. */
    public void noteOpcode(int twoBytes) {
        opcode = twoBytes & 0x7ff;
    }

    public void noteInstruction(int selector, long offset) {
        instructionSelector = selector;
        instructionPointer = offset;
    }

    public void noteOperand(int selector, long offset) {
        dataSelector = selector;
        dataPointer = offset;
    }

    /** What every MMX instruction but EMMS does to the stack. */
    public void enterMmx() {
        top = 0;
        occupied = 0xff;
    }

    /** EMMS. */
    public void leaveMmx() {
        top = 0;
        occupied = 0;
    }

    public long mmx(int register) {
        return significands[register];
    }

    public void setMmx(int register, long value) {
        significands[register] = value;
        exponents[register] = 0xffff;
    }

    /** FFREE. */
    public void free(int index) {
        occupied &= ~(1 << physical(index));
        status &= ~C1;
    }

    /** FINCSTP and FDECSTP. */
    public void rotate(int steps) {
        top = physical(steps);
        status &= ~C1;
    }

    int physical(int index) {
        return (top + index) & 7;
    }

    boolean isEmpty(int index) {
        return (occupied >> physical(index) & 1) == 0;
    }

    /** Unpacks ST(index). An empty register is a stack fault, and then acts as an unsupported number does. */
    Real read(int index, Real into) {
        into.setExtended(exponents[physical(index)], significands[physical(index)]);
        if (isEmpty(index)) {
            raise(INVALID | STACK_FAULT);
            into.kind = Real.UNSUPPORTED;
        }
        return into;
    }

    void write(int index, Real rounded) {
        write(index, rounded.signAndExponent(Format.EXTENDED), rounded.high);
    }

    void write(int index, int signAndExponent, long significand) {
        int register = physical(index);
        exponents[register] = signAndExponent;
        significands[register] = significand;
        occupied |= 1 << register;
    }

    /** Whether a push would overflow the stack, which this raises as a fault. An underflow comes before it. */
    boolean overflows() {
        if (isEmpty(-1)) {
            return false;
        }
        roundedUp = (raised & STACK_FAULT) == 0 ? 1 : 0; // C1 tells the two apart
        raised = INVALID | STACK_FAULT;
        return true;
    }

    void push(Real rounded) {
        top = physical(-1);
        write(0, rounded);
    }

    public void pop() {
        occupied &= ~(1 << top);
        top = physical(1);
    }

    /**
     * Records the instruction's exceptions and C1, and tells whether it goes on to change registers, which it does
     * unless it found an unmasked exception in its operands.
     */
    boolean settle() {
        if (traps(PRE_COMPUTATION)) {
            raised &= PRE_COMPUTATION | STACK_FAULT;
            roundedUp = (raised & STACK_FAULT) != 0 ? roundedUp : 0;
        }
        status = (status & ~C1) | raised | (roundedUp * C1);
        return !traps(PRE_COMPUTATION);
    }

    /** Ends an instruction whose result is {@link #target}. */
    void deliver(Format format, int index, boolean pop) {
        target.round(format, this);
        if (settle()) {
            write(index, target);
            if (pop) {
                pop();
            }
        }
    }

    void setConditionCodes(int which, int values) {
        status = (status & ~which) | values;
    }

    /** Whether both operands are numbers. If not, {@link #target} has become the NaN that results. */
    boolean areNumbers(Real other) {
        int kinds = target.kind | other.kind;
        if ((kinds & Real.NOT_A_NUMBER) == 0) {
            return true;
        }
        if ((kinds & Real.UNSUPPORTED) != 0) {
            target.setInvalid(this);
            return false;
        }
        int order = Long.compareUnsigned(other.high, target.high);
        boolean otherWins =
                other.is(Real.NAN) && (!target.is(Real.NAN) || order > 0 || (order == 0 && !other.negative));
        target.quieten(this);
        other.quieten(this);
        if (otherWins) {
            target.set(other);
        }
        return false;
    }

    /** The same for an instruction with one operand. */
    boolean isNumber() {
        return areNumbers(target);
    }
}
