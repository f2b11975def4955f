package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.info.OpCodeOperandKind.*;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.FlowControl;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.OpKind;
import com.github.icedland.iced.x86.Register;
import com.github.icedland.iced.x86.dec.Decoder;
import com.github.icedland.iced.x86.enc.Encoder;
import com.github.icedland.iced.x86.info.OpCodeInfo;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.random.RandomGenerator;

/** Gives an instruction form random operands and prefixes, and encodes it. */
final class InstructionMaker {
    /** An instruction as it decodes, and its bytes. */
    record Encoded(Instruction instruction, ByteBuffer bytes) {}

    private static final byte LOCK = (byte) 0xf0;
    private static final byte OPERAND_SIZE = 0x66;
    private static final byte[] PREFIXES = {LOCK, OPERAND_SIZE, (byte) 0xf2, (byte) 0xf3, 0x67, 0x2e, 0x65, 0x40, 0x48};
    private static final int ATTEMPTS = 1000;
    private static final int LINUX_SYSTEM_CALL = 0x80;

    private final RandomGenerator random;
    private final Mode mode;
    private final Values values;

    InstructionMaker(RandomGenerator random, Mode mode) {
        this.random = random;
        this.mode = mode;
        values = new Values(random, mode);
    }

    /** Makes an instruction that takes a memory operand if it can and {@code memory} asks for one. */
    Encoded make(int code, long ip, boolean memory) {
        for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
            Encoded encoded = encode(draft(code, ip, memory), ip);
            if (encoded != null && encoded.instruction.getCode() == code) {
                return mode == Mode.LONG && values.oneIn(4) ? withNeedlessPrefix(encoded, ip) : encoded;
            }
        }
        throw new IllegalArgumentException("cannot encode " + Forms.nameOf(code) + " in " + mode);
    }

    /** Adds a prefix that changes nothing, or a LOCK that makes the instruction invalid, if the one picked is such. */
    private Encoded withNeedlessPrefix(Encoded plain, long ip) {
        byte prefix = PREFIXES[random.nextInt(PREFIXES.length)];
        ByteBuffer bytes =
                ByteBuffer.allocate(plain.bytes.capacity() + 1).put(prefix).put(plain.bytes.duplicate());
        Instruction decoded = new Decoder(mode.bitness, bytes.array(), ip).decode();
        boolean branches = plain.instruction.getFlowControl() != FlowControl.NEXT;
        if ((branches && prefix == OPERAND_SIZE) || plain.instruction.isLoopcc()) {
            return plain; // The vendors differ on these.
        }
        if (decoded.getCode() == plain.instruction.getCode()) {
            return new Encoded(decoded, bytes);
        }
        boolean locked = prefix == LOCK && decoded.isInvalid() && !plain.instruction.isPrivileged();
        return locked ? new Encoded(plain.instruction, bytes) : plain;
    }

    /** Gives null for operands that do not go together, such as AH and R8. */
    Encoded encode(Instruction draft, long ip) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        if (!(new Encoder(mode.bitness, out::write).tryEncode(draft, ip) instanceof Integer)) {
            return null;
        }
        byte[] bytes = out.toByteArray();
        return new Encoded(new Decoder(mode.bitness, bytes, ip).decode(), ByteBuffer.wrap(bytes));
    }

    Instruction draft(int code, long ip, boolean memory) {
        Instruction instruction = new Instruction();
        instruction.setCode(code);
        OpCodeInfo form = instruction.getOpCode();
        int addressBits = form.getAddressSize() != 0 ? form.getAddressSize() : addressBits();
        for (int operand = 0; operand < form.getOpCount(); operand++) {
            fill(instruction, operand, form.getOpKind(operand), ip, memory, addressBits);
        }
        instruction.setLockPrefix(form.canUseLockPrefix() && memory && values.oneIn(3));
        if (instruction.isStringInstruction() && !values.oneIn(3)) {
            instruction.setRepnePrefix(form.canUseRepnePrefix() && values.oneIn(2));
            instruction.setRepPrefix(!instruction.getRepnePrefix());
        }
        return instruction;
    }

    private int addressBits() {
        if (!values.oneIn(6)) {
            return mode.bitness;
        }
        return mode.bitness == 32 ? 16 : 32;
    }

    private void fill(Instruction instruction, int operand, int kind, long ip, boolean memory, int addressBits) {
        boolean eitherWay = switch (kind) {
            case R8_OR_MEM, R16_OR_MEM, R32_OR_MEM, R64_OR_MEM, MM_OR_MEM, XMM_OR_MEM -> true;
            default -> false;
        };
        int register = registerFor(kind);
        if (kind == MEM || kind == MEM_OFFS || (eitherWay && memory)) {
            instruction.setOpKind(operand, OpKind.MEMORY);
            chooseSegment(instruction);
            address(instruction, addressBits, kind == MEM_OFFS);
        } else if (register != Register.NONE) {
            instruction.setOpKind(operand, OpKind.REGISTER);
            instruction.setOpRegister(operand, register);
        } else if (kind >= IMM8 && kind <= IMM64) {
            immediate(instruction, operand, kind);
        } else if (kind >= SEG_RSI && kind <= SEG_RBX_AL) {
            implicitAddress(instruction, operand, kind, addressBits);
        } else {
            branch(instruction, operand, kind, ip);
        }
    }

    private int registerFor(int kind) {
        // Few registers are often enough that two operands are the same one.
        int number = random.nextInt(values.oneIn(3) ? 3 : mode.bitness == 64 ? 16 : 8);
        return switch (kind) {
            case R8_OR_MEM, R8_REG, R8_OPCODE -> Register.AL + number + (number >= 4 && values.oneIn(2) ? 4 : 0);
            case R16_OR_MEM, R16_REG, R16_REG_MEM, R16_RM, R16_OPCODE -> Register.AX + number;
            case R32_OR_MEM, R32_REG, R32_REG_MEM, R32_RM, R32_OPCODE -> Register.EAX + number;
            case R64_OR_MEM, R64_REG, R64_REG_MEM, R64_RM, R64_OPCODE -> Register.RAX + number;
            case MM_OR_MEM, MM_REG, MM_RM -> Register.MM0 + number % 8;
            case XMM_OR_MEM, XMM_REG, XMM_RM -> Register.XMM0 + number;
            case STI_OPCODE -> Register.ST0 + number % 8;
            case SEG_REG -> Register.ES + random.nextInt(6);
            case CR_REG -> Register.CR0 + number;
            case DR_REG -> Register.DR0 + number;
            case ES, CS, SS, DS, FS, GS -> Register.ES + kind - ES;
            case AL -> Register.AL;
            case CL -> Register.CL;
            case AX -> Register.AX;
            case DX -> Register.DX;
            case EAX -> Register.EAX;
            case RAX -> Register.RAX;
            case ST0 -> Register.ST0;
            default -> Register.NONE;
        };
    }

    private void chooseSegment(Instruction instruction) {
        int segment = Register.ES + random.nextInt(6);
        // QEMU lets any segment be written, and a null one be used.
        if (values.oneIn(6) && (mode == Mode.LONG || (segment != Register.CS && segment != Register.GS))) {
            instruction.setSegmentPrefix(segment);
        }
    }

    private void address(Instruction instruction, int bits, boolean absolute) {
        int first = bits == 64 ? Register.RAX : Register.EAX;
        int count = mode.bitness == 64 ? 16 : 8;
        if (absolute || values.oneIn(8)) {
            if (!absolute && bits == 64 && !values.oneIn(3)) {
                instruction.setMemoryBase(Register.RIP);
            }
            long target = StateMaker.someAddress(random) - mode.baseOf(instruction.getMemorySegment());
            instruction.setMemoryDisplSize(bits / 8);
            instruction.setMemoryDisplacement64(target & -1L >>> (64 - bits));
            return;
        }
        if (bits == 16) {
            instruction.setMemoryBase(values.oneIn(2) ? Register.BX : Register.BP);
            instruction.setMemoryIndex(values.oneIn(2) ? Register.NONE : Register.SI + random.nextInt(2));
        } else {
            instruction.setMemoryBase(first + random.nextInt(count));
            if (values.oneIn(2)) {
                instruction.setMemoryIndex(first + random.nextInt(count));
                instruction.setMemoryIndexScale(1 << random.nextInt(4));
            }
        }
        if (!values.oneIn(3)) {
            instruction.setMemoryDisplSize(1);
            instruction.setMemoryDisplacement64(
                    values.integer(values.oneIn(2) ? 8 : Math.min(bits, 32)) & -1L >>> (64 - bits));
        }
    }

    private void implicitAddress(Instruction instruction, int operand, int kind, int bits) {
        int width = Integer.numberOfTrailingZeros(bits / 16);
        switch (kind) {
            case ES_RDI -> instruction.setOpKind(operand, OpKind.MEMORY_ESDI + width);
            case SEG_RSI -> instruction.setOpKind(operand, OpKind.MEMORY_SEG_SI + width);
            case SEG_RDI -> instruction.setOpKind(operand, OpKind.MEMORY_SEG_DI + width);
            default -> {
                instruction.setOpKind(operand, OpKind.MEMORY);
                instruction.setMemoryBase(Register.BX + 16 * width);
                instruction.setMemoryIndex(Register.AL);
            }
        }
        if (kind != ES_RDI) {
            chooseSegment(instruction);
        }
    }

    private void immediate(Instruction instruction, int operand, int kind) {
        boolean afterImmediate = operand == 1 && instruction.getOp0Kind() == OpKind.IMMEDIATE16;
        instruction.setOpKind(
                operand,
                switch (kind) {
                    case IMM8SEX16 -> OpKind.IMMEDIATE8TO16;
                    case IMM8SEX32 -> OpKind.IMMEDIATE8TO32;
                    case IMM8SEX64 -> OpKind.IMMEDIATE8TO64;
                    case IMM16 -> OpKind.IMMEDIATE16;
                    case IMM32 -> OpKind.IMMEDIATE32;
                    case IMM32SEX64 -> OpKind.IMMEDIATE32TO64;
                    case IMM64 -> OpKind.IMMEDIATE64;
                    default -> afterImmediate ? OpKind.IMMEDIATE8_2ND : OpKind.IMMEDIATE8;
                });
        long value = switch (kind) {
            case IMM8_CONST_1 -> 1;
            // QEMU takes the count of a RET for signed, and does not check the new stack of an ENTER.
            case IMM16 -> values.integer(16) & (mode != Mode.LONG && instruction.isStackInstruction() ? 0xfe : -1);
            case IMM32, IMM32SEX64 -> values.integer(32);
            case IMM64 -> values.integer(64);
            default -> values.oneIn(3) ? random.nextInt(34) : values.integer(8);
        };
        boolean systemCall = instruction.getCode() == Code.INT_IMM8 && (value & 0xff) == LINUX_SYSTEM_CALL;
        instruction.setImmediate(operand, systemCall ? 0 : value);
    }

    /** Branches land on an INT3 before or after the instruction. */
    private void branch(Instruction instruction, int operand, int kind, long ip) {
        long target = ip + (values.oneIn(2) ? random.nextInt(16, 100) : -random.nextInt(1, 100));
        switch (kind) {
            case BR16_1, BR16_2 -> {
                instruction.setOpKind(operand, OpKind.NEAR_BRANCH16);
                instruction.setNearBranch16((short) target);
            }
            case BR32_1, BR32_4 -> {
                instruction.setOpKind(operand, OpKind.NEAR_BRANCH32);
                instruction.setNearBranch32((int) target);
            }
            case BR64_1, BR64_4 -> {
                instruction.setOpKind(operand, OpKind.NEAR_BRANCH64);
                instruction.setNearBranch64(target);
            }
            case FARBR2_2, FARBR4_2 -> {
                int selector = values.selector();
                instruction.setOpKind(operand, kind == FARBR2_2 ? OpKind.FAR_BRANCH16 : OpKind.FAR_BRANCH32);
                instruction.setFarBranchSelector((short) selector);
                instruction.setFarBranch32((int) StateMaker.landing(selector) & (kind == FARBR2_2 ? 0xffff : -1));
            }
            default -> throw new IllegalArgumentException("an operand of unknown kind " + kind);
        }
    }
}
