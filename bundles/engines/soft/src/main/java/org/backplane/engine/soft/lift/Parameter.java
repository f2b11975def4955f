package org.backplane.engine.soft.lift;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.memory.Access;

/** What differs among instructions of one {@link Shape}. The interpreter reads these from fields; the translator knows them. */
public enum Parameter {
    /** The slot of a general or XMM register, or else the register's number within its kind. */
    REGISTER_0,
    REGISTER_1,
    /** A slot, which may be the code base or the one that holds zero. */
    BASE,
    INDEX,
    /** As a shift count. */
    SCALE,
    /** From the start of the code's page if relative to RIP. Without a memory operand, the second immediate. */
    DISPLACEMENT,
    /** Also the target of a branch, from the start of the code's page; or the slot of a third register. */
    IMMEDIATE,
    /** Where the instruction starts in its page. */
    OFFSET,
    /** The memory operand's site, as {@link Access} takes it. */
    SITE,
    NEXT_OFFSET;

    /** The value for an instruction that was decoded with its offset in its page as its address. */
    public long of(Instruction instruction) {
        return switch (this) {
            case REGISTER_0 -> slot(instruction.getOp0Register());
            case REGISTER_1 -> slot(instruction.getOp1Register());
            case BASE ->
                switch (instruction.getMemoryBase()) {
                    case Register.NONE -> Slots.ZERO;
                    case Register.RIP, Register.EIP -> Slots.CODE_BASE;
                    default -> slot(instruction.getMemoryBase());
                };
            case SITE -> instruction.getIP() | (instruction.getMemorySegment() == Register.SS ? Access.STACK : 0);
            case INDEX -> slot(instruction.getMemoryIndex());
            case SCALE -> instruction.getRawMemoryIndexScale();
            case DISPLACEMENT -> displacement(instruction);
            case IMMEDIATE -> immediate(instruction);
            case OFFSET -> instruction.getIP();
            case NEXT_OFFSET -> instruction.getNextIP();
        };
    }

    private static int slot(int register) {
        if (register >= Register.AL && register <= Register.R15L) {
            // AL to BL, AH to BH, then SPL and on
            return register >= Register.AH ? register - Register.AH : register - Register.AL;
        }
        if (register >= Register.AX && register <= Register.R15) {
            return (register - Register.AX) & 15;
        }
        return Register.isXMM(register) ? Slots.XMM + 2 * (register - Register.XMM0) : Register.getNumber(register);
    }

    private static long displacement(Instruction instruction) {
        return switch (instruction.getOp0Kind()) {
            case OpKind.FAR_BRANCH16, OpKind.FAR_BRANCH32 -> instruction.getFarBranchSelector() & 0xffff;
            case OpKind.IMMEDIATE16 -> instruction.getImmediate8_2nd() & 0xff;
            default -> instruction.getMemoryDisplacement64();
        };
    }

    private static long immediate(Instruction instruction) {
        for (int operand = 0, count = instruction.getOpCount(); operand < count; operand++) {
            int kind = instruction.getOpKind(operand);
            if (kind == OpKind.REGISTER || Shape.isMemory(kind)) {
                continue;
            }
            return switch (kind) {
                case OpKind.NEAR_BRANCH32 -> instruction.getNearBranch32();
                case OpKind.NEAR_BRANCH16, OpKind.NEAR_BRANCH64 -> instruction.getNearBranchTarget();
                case OpKind.FAR_BRANCH16 -> instruction.getFarBranch16() & 0xffff;
                case OpKind.FAR_BRANCH32 -> instruction.getFarBranch32() & 0xffff_ffffL;
                case OpKind.IMMEDIATE8 -> instruction.getImmediate8() & 0xff;
                case OpKind.IMMEDIATE16 -> instruction.getImmediate16() & 0xffff;
                case OpKind.IMMEDIATE32 -> instruction.getImmediate32() & 0xffff_ffffL;
                default -> instruction.getImmediate(operand);
            };
        }
        return slot(instruction.getOp2Register());
    }
}
