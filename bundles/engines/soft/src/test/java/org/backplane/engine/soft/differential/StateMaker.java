package org.backplane.engine.soft.differential;

import static org.backplane.engine.soft.differential.AddressSpace.DATA;
import static org.backplane.engine.soft.differential.AddressSpace.DATA_SIZE;
import static org.backplane.engine.soft.differential.AddressSpace.PAGE;

import com.github.icedland.iced.x86.CodeSize;
import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.MemorySize;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.info.InstructionInfoFactory;
import com.github.icedland.iced.x86.info.UsedMemory;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.differential.Values.Shape;

/** Makes one random state, and then bends it so that an instruction mostly finds operands that it can work on. */
final class StateMaker {
    private static final long RANDOM_FLAGS = 0xcd5;
    private static final long FIXED_FLAGS = 0x202;
    private static final long TRAP_FLAG = 0x100;
    private static final long NESTED_TASK = 0x4000;
    private static final long VIRTUAL_FLAGS = 0x1b_0000;
    private static final long ALIGNMENT_CHECK = 0x4_0000;

    private final RandomGenerator random;
    private final Mode mode;
    private final Values values;
    private final Snapshot state = new Snapshot();
    private final ByteBuffer registers = state.registers();

    StateMaker(RandomGenerator random, Mode mode) {
        this.random = random;
        this.mode = mode;
        values = new Values(random, mode);
        for (int offset = 0; offset < DATA_SIZE; offset += 8) {
            state.data().putLong(offset, random.nextLong());
        }
        for (int i = 0; i < 16; i++) {
            state.setGeneral(i, values.general() & (mode == Mode.LONG ? -1 : 0xffff_ffffL));
        }
        registers.putLong(Snapshot.RIP, mode.entry());
        registers.putLong(Snapshot.RFLAGS, (random.nextLong() & RANDOM_FLAGS) | FIXED_FLAGS);
        for (int offset : new int[] {Snapshot.SS, Snapshot.DS, Snapshot.ES, Snapshot.FS}) {
            registers.putChar(offset, (char) mode.dataSelector);
        }
        registers.putChar(Snapshot.CS, (char) mode.codeSelector);
        registers.putChar(Snapshot.FCW, (char) 0x37f).putInt(Snapshot.MXCSR, 0x1f80);
    }

    /** Mostly an aligned address in the data; else one that is unaligned, or where an access meets the end of a page. */
    static long someAddress(RandomGenerator random) {
        int inside = random.nextInt(512, DATA_SIZE - 512);
        return DATA
                + switch (random.nextInt(16)) {
                    case 0 -> PAGE - random.nextInt(16);
                    case 1 -> random.nextInt(2) * DATA_SIZE + random.nextInt(-16, 8);
                    case 2, 3 -> inside;
                    default -> inside & ~15;
                };
    }

    /** Where to jump to in a code segment. */
    static long landing(int selector) {
        return AddressSpace.LANDING + (selector == AddressSpace.CODE_16 ? 0 : AddressSpace.CODE);
    }

    /** The state as it is, with the floating point units as after a reset. */
    Snapshot plain() {
        return state;
    }

    /** A state for one instruction. */
    Snapshot suiting(Instruction instruction) {
        Shape shape =
                values.oneIn(6) ? anyShape() : Shape.of(instruction.getOpCode().getMemorySize());
        if (!Forms.isInteger(instruction.getCode())) {
            fillFloatingPoint(shape, Forms.usesMmx(instruction), values.oneIn(4));
        }
        if (instruction.isStringInstruction()) {
            state.setGeneral(CpuState.RCX, values.oneIn(8) ? random.nextInt(600) : random.nextInt(6));
        }
        if (instruction.getOpCount() == 2 && isBitTest(instruction) && !values.oneIn(8)) {
            setIfRegister(instruction, 1, random.nextInt(-2000, 2000));
        }
        if (Forms.nameOf(instruction.getCode()).endsWith("_CL") && values.oneIn(2)) {
            state.setGeneral(CpuState.RCX, values.oneIn(2) ? random.nextInt(66) : 8 * random.nextInt(5));
        }
        if (Forms.takesSelector(instruction) && instruction.getOpCount() > 0) {
            setIfRegister(instruction, instruction.getOpCount() - 1, values.selector());
        }
        if (isDivision(instruction) && !values.oneIn(3)) {
            state.setGeneral(CpuState.RDX, values.oneIn(2) ? random.nextInt(-1, 2) : values.integer(8));
        }
        if (instruction.getFlowControl() != FlowControl.NEXT && values.oneIn(2)) {
            setIfRegister(instruction, 0, landing(mode.codeSelector));
        }
        List<UsedMemory> accesses = accessesOf(instruction);
        for (UsedMemory access : accesses) {
            if (!values.oneIn(32)) {
                aim(access);
            }
        }
        for (UsedMemory access : accesses.reversed()) {
            plant(instruction, linearAddress(access, mode, state), shape);
        }
        if (mode == Mode.LONG && values.oneIn(32) && Forms.canBeStepped(instruction)) {
            registers.putLong(Snapshot.RFLAGS, registers.getLong(Snapshot.RFLAGS) | TRAP_FLAG);
        }
        return state;
    }

    /** A state for a sequence, which finds numbers of some shape all over the data. */
    Snapshot forSequence(boolean unmaskExceptions) {
        Shape shape = anyShape();
        fillFloatingPoint(shape, false, unmaskExceptions);
        for (int offset = PAGE - 256; offset < PAGE + 256; offset += 8) {
            state.data().putLong(offset, values.packed(shape));
        }
        return state;
    }

    private Shape anyShape() {
        return Shape.values()[random.nextInt(Shape.values().length)];
    }

    private void fillFloatingPoint(Shape shape, boolean mmx, boolean unmask) {
        for (int offset = 0; offset < 16 * 16; offset += 8) {
            registers.putLong(Snapshot.XMM0 + offset, values.packed(shape));
        }
        for (int offset = 0; offset < 8 * 16; offset += 16) {
            Values.Extended number = values.extended();
            registers.putLong(Snapshot.ST0 + offset, mmx ? values.packed(shape) : number.significand());
            registers.putChar(Snapshot.ST0 + offset + 8, (char) number.signAndExponent());
        }
        int masks = unmask ? random.nextInt(64) : 0x3f;
        int flags = values.oneIn(4) ? random.nextInt(64) : values.oneIn(2) ? 0x20 : 0;
        int rounding = values.oneIn(2) ? 0 : random.nextInt(4);
        int flushing = values.oneIn(4) ? random.nextInt() & 0x8040 : 0;
        registers.putInt(Snapshot.MXCSR, flags | masks << 7 | rounding << 13 | flushing);

        int precision = values.oneIn(2) ? 3 : values.oneIn(2) ? 2 : 0;
        registers.putChar(Snapshot.FCW, (char) (0x40 | masks | precision << 8 | rounding << 10));
        int x87Flags = values.oneIn(8) ? flags : flags & masks;
        int summary = (x87Flags & ~masks) != 0 ? 0x8080 : 0;
        int top = random.nextInt(8);
        registers.putChar(Snapshot.FSW, (char) (x87Flags | summary | top << 11 | (random.nextInt() & 0x4700)));
        int occupied = values.oneIn(6) ? random.nextInt(256) : 0xff >> random.nextInt(values.oneIn(6) ? 0 : 1, 3);
        registers.put(Snapshot.FTW, (byte) ((occupied * 0x101) << top >> 8));
    }

    private void setIfRegister(Instruction instruction, int operand, long value) {
        if (instruction.getOpCount() > operand
                && instruction.getOpKind(operand) == OpKind.REGISTER
                && Register.isGPR(instruction.getOpRegister(operand))) {
            state.setGeneral(numberOf(instruction.getOpRegister(operand)), value);
        }
    }

    /** Changes the base register so that an access lands in or near the data. */
    private void aim(UsedMemory access) {
        if (access.getBase() != Register.NONE) {
            int base = numberOf(access.getBase());
            long miss = someAddress(random) - linearAddress(access, mode, state);
            long mask = addressMask(access);
            state.setGeneral(base, (state.general(base) & ~mask) | ((state.general(base) + miss) & mask));
        }
    }

    static List<UsedMemory> accessesOf(Instruction instruction) {
        List<UsedMemory> accesses = new ArrayList<>();
        new InstructionInfoFactory().getInfo(instruction).getUsedMemory().forEach(accesses::add);
        return accesses;
    }

    static long linearAddress(UsedMemory access, Mode mode, Snapshot state) {
        long offset = access.getDisplacement()
                + valueOf(access.getBase(), state)
                + valueOf(access.getIndex(), state) * access.getScale();
        return (offset & addressMask(access)) + mode.baseOf(access.getSegment());
    }

    private static long addressMask(UsedMemory access) {
        return switch (access.getAddressSize()) {
            case CodeSize.CODE16 -> 0xffff;
            case CodeSize.CODE32 -> 0xffff_ffffL;
            default -> -1;
        };
    }

    private static long valueOf(int register, Snapshot state) {
        return register == Register.NONE
                ? 0
                : state.general(numberOf(register)) & -1L >>> (64 - 8 * Register.getSize(register));
    }

    static int numberOf(int register) {
        return Register.getFullRegister(register) - Register.RAX;
    }

    /** Puts an operand that suits the instruction at an address, as far as that is in the data. */
    private void plant(Instruction instruction, long address, Shape shape) {
        ByteBuffer operand = ByteBuffer.allocate(48).order(registers.order());
        while (operand.hasRemaining()) {
            operand.putLong(Forms.isInteger(instruction.getCode()) ? values.general() : values.packed(shape));
        }
        int size = MemorySize.getSize(instruction.getOpCode().getMemorySize());
        int word = instruction.getOpCode().getOperandSize() / 8;
        switch (instruction.getMnemonic()) {
            case Mnemonic.FLD -> {
                if (size == 10) {
                    Values.Extended number = values.extended();
                    operand.putLong(0, number.significand()).putChar(8, (char) number.signAndExponent());
                }
            }
            case Mnemonic.FBLD -> {
                long digits = random.nextLong(10_000_000_000_000_000L) >> random.nextInt(60);
                operand.putLong(0, Long.parseUnsignedLong(Long.toString(digits), 16));
                operand.put(8, (byte) (values.oneIn(2) ? 0 : 16 * random.nextInt(10) + random.nextInt(10)));
            }
            case Mnemonic.LDMXCSR -> operand.putInt(0, someMxcsr());
            case Mnemonic.FXRSTOR, Mnemonic.FXRSTOR64 -> operand.putInt(Snapshot.MXCSR, someMxcsr());
            case Mnemonic.CMPXCHG8B, Mnemonic.CMPXCHG16B -> {
                operand.putLong(0, state.general(CpuState.RAX) ^ (values.oneIn(4) ? 1 : 0));
                operand.putLong(size / 2, state.general(CpuState.RDX) ^ (values.oneIn(4) ? 1 : 0));
            }
            case Mnemonic.CMPXCHG -> operand.putLong(0, state.general(CpuState.RAX) ^ random.nextInt(2));
            case Mnemonic.POPF, Mnemonic.POPFD, Mnemonic.POPFQ -> operand.putLong(0, someFlags());
            case Mnemonic.LDS, Mnemonic.LES, Mnemonic.LFS, Mnemonic.LGS, Mnemonic.LSS ->
                operand.putChar(word, (char) values.selector());
            case Mnemonic.JMP,
                    Mnemonic.CALL,
                    Mnemonic.RET,
                    Mnemonic.RETF,
                    Mnemonic.IRET,
                    Mnemonic.IRETD,
                    Mnemonic.IRETQ -> plantReturnFrame(operand, word != 0 ? word : mode.bitness / 8);
            default -> {
                if (Forms.takesSelector(instruction)) {
                    operand.putChar(0, (char) values.selector());
                }
            }
        }
        for (int i = 0; i < operand.capacity(); i++) {
            if (Long.compareUnsigned(address + i - DATA, DATA_SIZE) < 0) {
                state.data().put((int) (address + i - DATA), operand.get(i));
            }
        }
    }

    /** All that IRET pops, which starts with what the other transfers read. */
    private void plantReturnFrame(ByteBuffer operand, int word) {
        int selector = values.oneIn(2) ? mode.codeSelector : values.selector();
        operand.putLong(0, values.oneIn(8) ? random.nextLong() | 0x4000 : landing(selector));
        operand.putLong(word, selector);
        operand.putLong(2 * word, someFlags());
        operand.putLong(4 * word, values.oneIn(2) ? mode.dataSelector : values.selector());
    }

    /** Without those that would get in the way of the monitor or of the host's kernel, or that QEMU gets wrong. */
    private long someFlags() {
        return random.nextLong()
                & ~(TRAP_FLAG | NESTED_TASK | ALIGNMENT_CHECK | (mode == Mode.LONG ? 0 : VIRTUAL_FLAGS));
    }

    /** Now and then with a bit that is reserved on every CPU. */
    private int someMxcsr() {
        return random.nextInt(0x10000) | (values.oneIn(8) ? 1 << random.nextInt(18, 32) : 0);
    }

    private static boolean isBitTest(Instruction instruction) {
        return switch (instruction.getMnemonic()) {
            case Mnemonic.BT, Mnemonic.BTC, Mnemonic.BTR, Mnemonic.BTS -> true;
            default -> false;
        };
    }

    private static boolean isDivision(Instruction instruction) {
        return instruction.getMnemonic() == Mnemonic.DIV || instruction.getMnemonic() == Mnemonic.IDIV;
    }
}
