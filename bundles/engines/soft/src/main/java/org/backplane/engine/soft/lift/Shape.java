package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.CpuidFeature;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.Mode;

/**
 * All that an instruction's meaning may depend on, apart from its {@link Parameter}s. The interpreter has one handler
 * class for each shape, so whatever a {@link Lifter} reveals about an instruction must be part of {@link #key}.
 */
public final class Shape {
    private Shape() {}

    public static long key(Instruction instruction, Mode mode) {
        long key =
                (long) (isPlainInteger(instruction) ? mode.integerBits() : mode.bits()) << 13 | instruction.getCode();
        key = key << 1 | (isHighByte(instruction.getOp0Register()) ? 1 : 0);
        key = key << 1 | (isHighByte(instruction.getOp1Register()) ? 1 : 0);
        key = key << 1 | (hasNonZeroCount(instruction) ? 1 : 0);
        key = key << 11;
        if (isMemory(instruction.getOp0Kind()) || isMemory(instruction.getOp1Kind())) {
            int segment = instruction.getMemorySegment();
            key |= addressSize(instruction, mode) >> 1
                    | (mode.is64Bit() && segment < Register.FS ? 0 : segment - Register.ES) << 3
                    | 1 << 7
                    | (instruction.getMemoryIndex() != Register.NONE ? 1 << 8 : 0)
                    | (instruction.getRepePrefix() ? 1 << 9 : 0)
                    | (instruction.getRepnePrefix() ? 1 << 10 : 0);
        }
        return key;
    }

    private static boolean isPlainInteger(Instruction instruction) {
        return switch (instruction.getCpuidFeatures()[0]) {
            case CpuidFeature.INTEL8086,
                    CpuidFeature.INTEL186,
                    CpuidFeature.INTEL386,
                    CpuidFeature.INTEL486,
                    CpuidFeature.X64,
                    CpuidFeature.CMOV -> instruction.getMnemonic() != Mnemonic.WAIT;
            default -> false;
        };
    }

    static boolean isMemory(int operandKind) {
        return operandKind >= OpKind.MEMORY_SEG_SI;
    }

    static boolean isHighByte(int register) {
        return register >= Register.AH && register <= Register.BH;
    }

    /** Whether this is a shift by an immediate that is sure to change the flags. */
    static boolean hasNonZeroCount(Instruction instruction) {
        return instruction.getOp1Kind() == OpKind.IMMEDIATE8
                && (instruction.getImmediate8() & 31) != 0
                && switch (instruction.getMnemonic()) {
                    case Mnemonic.SHL, Mnemonic.SHR, Mnemonic.SAR, Mnemonic.ROL, Mnemonic.ROR -> true;
                    default -> false;
                };
    }

    static int addressSize(Instruction instruction, Mode mode) {
        int kind = isMemory(instruction.getOp0Kind()) ? instruction.getOp0Kind() : instruction.getOp1Kind();
        if (kind != OpKind.MEMORY) {
            return 2 << (kind - OpKind.MEMORY_SEG_SI) % 3; // the string operands come in threes: 16, 32 and 64 bits
        }
        int register = instruction.getMemoryBase() != Register.NONE
                ? instruction.getMemoryBase()
                : instruction.getMemoryIndex();
        if (register != Register.NONE) {
            return Register.getSize(register);
        }
        return instruction.getMemoryDisplSize() >= 2 ? instruction.getMemoryDisplSize() : mode.codeSize();
    }
}
