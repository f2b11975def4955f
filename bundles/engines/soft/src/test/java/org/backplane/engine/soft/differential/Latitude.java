package org.backplane.engine.soft.differential;

import static org.backplane.engine.soft.differential.AddressSpace.DATA;
import static org.backplane.engine.soft.differential.AddressSpace.DATA_SIZE;
import static org.backplane.engine.soft.differential.AddressSpace.PAGE;

import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.RflagsBits;
import com.github.icedland.iced.x86.info.UsedMemory;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import org.backplane.api.engine.CpuState;

/**
 * What the architecture leaves to each CPU. Wherever our result is as good as the oracle's, this copies ours over the
 * oracle's, so that all that still differs is a fault of ours.
 *
 * @param intel whether the oracle also gets the {@link IntelLatitude}
 */
record Latitude(Mode mode, boolean intel, Snapshot start, Snapshot theirs, Snapshot ours) {
    private static final int[] ICED_FLAGS = {
        RflagsBits.CF, RflagsBits.PF, RflagsBits.AF, RflagsBits.ZF, RflagsBits.SF, RflagsBits.OF
    };
    private static final int[] RFLAGS_BITS = {0x001, 0x004, 0x010, 0x040, 0x080, 0x800};
    private static final int[] ICED_CONDITION_CODES = {RflagsBits.C0, RflagsBits.C1, RflagsBits.C2, RflagsBits.C3};
    private static final int[] FSW_BITS = {0x0100, 0x0200, 0x0400, 0x4000};

    static final int ARITHMETIC_FLAGS = 0x8d5;
    static final int RESUME_FLAG = 0x1_0000;
    private static final int ERROR_SUMMARY = 0x80;
    private static final long LINUX_TASK_SIZE = 0x7fff_ffff_f000L;

    /** What holds after any code. The undefined flags are in iced's bits. */
    void allowAlways(int undefinedFlags) {
        for (int i = 0; i < ICED_FLAGS.length; i++) {
            allow(Snapshot.RFLAGS, (undefinedFlags & ICED_FLAGS[i]) != 0 ? RFLAGS_BITS[i] : 0);
        }
        for (int i = 0; i < FSW_BITS.length; i++) {
            allow(Snapshot.FSW, (undefinedFlags & ICED_CONDITION_CODES[i]) != 0 ? FSW_BITS[i] : 0);
        }
        allowStaleFaultAddress();
        long faultAddress = theirs.registers().getLong(Snapshot.CR2);
        if (theirs.vector() == Snapshot.PAGE_FAULT
                && (faultAddress < Kernel.RAM_SIZE || faultAddress >= LINUX_TASK_SIZE)) {
            allow(Snapshot.ERROR_CODE, 1); // Each kernel has pages of its own present.
        }
        if ((theirs.registers().get(Snapshot.FSW) & ERROR_SUMMARY) == 0) {
            // Many CPUs keep these only while an exception is pending.
            allow(Snapshot.FOP, 0xffff);
            allow(Snapshot.FIP, -1);
            allow(Snapshot.FDP, -1);
        }
        for (int selector : new int[] {Snapshot.DS, Snapshot.ES, Snapshot.FS, Snapshot.GS}) {
            // Some CPUs clear the privilege bits of a null selector on their way back to the signal handler.
            if (theirs.registers().getChar(selector) == 0 && ours.registers().getChar(selector) <= 3) {
                theirs.registers().putChar(selector, ours.registers().getChar(selector));
            }
        }
        if (mode != Mode.LONG) {
            allow(Snapshot.RFLAGS, RESUME_FLAG); // QEMU does not set it at a fault.
            for (int i = 0; i < 16; i++) {
                allow(Snapshot.offsetOf(i), i < 8 ? -1L << 32 : -1);
            }
        }
    }

    /** CR2 is left from an earlier run, unless this one ended in a page fault. */
    void allowStaleFaultAddress() {
        allow(Snapshot.CR2, theirs.vector() == Snapshot.PAGE_FAULT ? 0 : -1);
    }

    /** What holds after one instruction. */
    void allowFor(Instruction instruction) {
        if (mode != Mode.LONG && ours.rip() == instruction.getIP() && qemuMissesFault(instruction)) {
            allowAll();
        }
        if (intel) {
            new IntelLatitude(this).allowFor(instruction);
        }
        boolean faulted = theirs.rip() == instruction.getIP() && theirs.vector() != Snapshot.DEBUG;
        allowAlways(faulted ? 0 : instruction.getRflagsUndefined());
        if (instruction.isStringInstruction() && theirs.vector() == Snapshot.DEBUG) {
            allow(Snapshot.RFLAGS, RESUME_FLAG); // Only Intel sets it for a trap between two iterations.
        }
        if (faulted) {
            allowAtFault(instruction);
            return;
        }
        switch (instruction.getMnemonic()) {
            case Mnemonic.BSWAP -> {
                if (Register.isGPR16(instruction.getOp0Register())) {
                    allowDestination(instruction);
                }
            }
            case Mnemonic.SHLD, Mnemonic.SHRD -> {
                if (operandBits(instruction) == 16 && count(instruction) > 16) {
                    allowDestination(instruction);
                    allow(Snapshot.RFLAGS, ARITHMETIC_FLAGS);
                }
            }
            case Mnemonic.SHL, Mnemonic.SAL, Mnemonic.SHR -> {
                if (count(instruction) >= operandBits(instruction) && operandBits(instruction) < 32) {
                    allow(Snapshot.RFLAGS, 1);
                }
            }
            case Mnemonic.RCL, Mnemonic.RCR, Mnemonic.ROL, Mnemonic.ROR ->
                allow(Snapshot.RFLAGS, count(instruction) > 1 ? 0x800 : 0);
            case Mnemonic.LAR -> allowInRegister(instruction, 0xf_0000);
            case Mnemonic.RCPPS, Mnemonic.RCPSS, Mnemonic.RSQRTPS, Mnemonic.RSQRTSS -> allowEstimates(instruction);
            case Mnemonic.FXRSTOR64 -> {
                // A CPU may keep only as many bits of a pointer as its addresses have.
                allow(Snapshot.FIP, -1L << 48);
                allow(Snapshot.FDP, -1L << 48);
            }
            case Mnemonic.FXSAVE, Mnemonic.FXSAVE64 -> allowInMemory(instruction, start, Snapshot.MXCSR_MASK + 2, 2);
            case Mnemonic.FSIN, Mnemonic.FCOS, Mnemonic.FSINCOS, Mnemonic.FPTAN, Mnemonic.FPATAN -> allowLastBits();
            case Mnemonic.F2XM1, Mnemonic.FYL2X, Mnemonic.FYL2XP1 -> allowLastBits();
            default -> {}
        }
    }

    /** What holds after a sequence, in which our CPU stopped at this instruction. */
    void allowForSequence(Instruction last) {
        if (intel) {
            new IntelLatitude(this).allowForSequence(last);
        }
    }

    /** What holds when an instruction has faulted. */
    void allowAtFault(Instruction instruction) {
        if (intel) {
            new IntelLatitude(this).allowAtFault(instruction);
        }
        if (isDivision(instruction)) {
            allowAlways(instruction.getRflagsUndefined());
        }
        // An instruction that makes several accesses and checks may make them in any order.
        if (MemorySize.getSize(instruction.getMemorySize()) > 8) {
            allow(Snapshot.CR2, PAGE - 1);
        }
        if (instruction.getMnemonic() == Mnemonic.MASKMOVQ && ours.vector() == theirs.vector()) {
            // It may or may not have taken over the x87's stack by then.
            theirs.registers().put(0, ours.registers(), 0, Snapshot.XMM0);
        }
        if (ours.rip() == theirs.rip() && mayMeetTwoFaults(instruction)) {
            allowAnyFault();
        }
        if (mode != Mode.LONG) {
            // QEMU is to be trusted on whether there is a fault, but not on its details or on what was pushed before
            // it.
            allow(Snapshot.ERROR_CODE, -1);
            allow(Snapshot.RFLAGS, ARITHMETIC_FLAGS);
            if (instruction.isStackInstruction()) {
                theirs.data().put(0, ours.data(), 0, DATA_SIZE);
            }
        }
    }

    /** QEMU checks neither the limit of the code segment nor the stack that ENTER leaves. */
    private boolean qemuMissesFault(Instruction instruction) {
        boolean transfers = instruction.getFlowControl() != FlowControl.NEXT;
        long target = theirs.rip() & 0xffff_ffffL;
        return instruction.getMnemonic() == Mnemonic.ENTER
                ? theirs.completed()
                : transfers && target > 0xffff && theirs.registers().getChar(Snapshot.CS) == AddressSpace.CODE_16;
    }

    private boolean mayMeetTwoFaults(Instruction instruction) {
        boolean inMemory = isFaultInMemory(theirs) || isFaultInMemory(ours);
        boolean severalChecks = instruction.getFlowControl() != FlowControl.NEXT
                || Forms.nameOf(instruction.getCode()).matches("FXSAVE.*|FXRSTOR.*");
        long address = ours.registers().getLong(Snapshot.CR2);
        boolean nearNonCanonical = ours.vector() == Snapshot.PAGE_FAULT && address >= LINUX_TASK_SIZE;
        return inMemory ? severalChecks || nearNonCanonical || mode != Mode.LONG : hasBadReturnAddress(instruction);
    }

    private static boolean isFaultInMemory(Snapshot snapshot) {
        return snapshot.vector() == Snapshot.PAGE_FAULT || snapshot.vector() == Snapshot.STACK_FAULT;
    }

    /** Whether a 64-bit return would fault for its offset, whatever else is wrong with it. */
    private boolean hasBadReturnAddress(Instruction instruction) {
        long offset = start.general(CpuState.RSP) - DATA;
        if (!Forms.nameOf(instruction.getCode()).matches("IRETQ|RETFQ.*") || offset < 0 || offset > DATA_SIZE - 8) {
            return false;
        }
        long address = start.data().getLong((int) offset);
        return address << 16 >> 16 != address;
    }

    void allowAll() {
        theirs.registers().put(0, ours.registers(), 0, Snapshot.SIZE);
        theirs.data().put(0, ours.data(), 0, DATA_SIZE);
    }

    void allowAnyFault() {
        allow(Snapshot.VECTOR, -1);
        allow(Snapshot.ERROR_CODE, -1);
        allow(Snapshot.CR2, -1);
    }

    private static boolean isDivision(Instruction instruction) {
        return instruction.getMnemonic() == Mnemonic.DIV || instruction.getMnemonic() == Mnemonic.IDIV;
    }

    /** Two estimates that are each within 1.5 * 2^-12 of the truth. */
    private void allowEstimates(Instruction instruction) {
        for (int lane = 0; lane < 4; lane++) {
            int offset = Snapshot.XMM0 + 16 * Register.getNumber(instruction.getOp0Register()) + 4 * lane;
            float their = theirs.registers().getFloat(offset);
            float our = ours.registers().getFloat(offset);
            boolean nearUnderflow = Math.max(Math.abs(their), Math.abs(our)) <= Float.MIN_NORMAL * 1.001f;
            if (Math.abs(their - our) < Math.abs(their) * 0x3p-12f || (nearUnderflow && their != our)) {
                allow(offset, 0xffff_ffffL);
            }
        }
    }

    /** Transcendental results are within 1.5 units in the last place, so which way they were rounded is open too. */
    private void allowLastBits() {
        allow(Snapshot.FSW, FSW_BITS[1]);
        for (int offset = Snapshot.ST0; offset < Snapshot.ST0 + 32; offset += 16) {
            BigInteger distance = rank(theirs.registers(), offset).subtract(rank(ours.registers(), offset));
            boolean finite = (~theirs.registers().getChar(offset + 8) & 0x7fff) != 0;
            if (finite && distance.abs().compareTo(BigInteger.TWO) <= 0) {
                allow(offset, -1);
                allow(offset + 8, 0x7fff);
            }
        }
    }

    /** The place of an 80-bit number's magnitude among all of them. */
    private static BigInteger rank(ByteBuffer registers, int offset) {
        return BigInteger.valueOf(registers.getChar(offset + 8) & 0x7fff)
                .shiftLeft(63)
                .add(BigInteger.valueOf(registers.getLong(offset) & Long.MAX_VALUE));
    }

    private long count(Instruction instruction) {
        int last = instruction.getOpCount() - 1;
        boolean inRegister = instruction.getOpKind(last) == OpKind.REGISTER;
        return (inRegister ? start.general(CpuState.RCX) : instruction.getImmediate(last)) & 31;
    }

    private static int operandBits(Instruction instruction) {
        return 8 * MemorySize.getSize(instruction.getOpCode().getMemorySize());
    }

    /** The 16 bits of the first operand. */
    private void allowDestination(Instruction instruction) {
        if (instruction.getOp0Kind() == OpKind.REGISTER) {
            allowInRegister(instruction, 0xffff);
        } else {
            allowInMemory(instruction, start, 0, 2);
        }
    }

    private void allowInRegister(Instruction instruction, long bits) {
        allow(Snapshot.offsetOf(StateMaker.numberOf(instruction.getOp0Register())), bits);
    }

    /** A part of the operand, whose address follows from the registers before the instruction. */
    void allowInMemory(Instruction instruction, Snapshot before, int offset, int size) {
        for (UsedMemory access : StateMaker.accessesOf(instruction)) {
            long first = StateMaker.linearAddress(access, mode, before) + offset - DATA;
            for (long i = Math.max(first, 0); i < Math.min(first + size, DATA_SIZE); i++) {
                theirs.data().put((int) i, ours.data().get((int) i));
            }
        }
    }

    void allow(int offset, long bits) {
        ByteBuffer registers = theirs.registers();
        registers.putLong(
                offset, (registers.getLong(offset) & ~bits) | (ours.registers().getLong(offset) & bits));
    }
}
