package org.backplane.launcher.cli;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.stream.IntStream;

/** A Multiboot kernel that loops over some hundred kinds of instruction, as a real guest's first moments do, and exits. */
final class RehearsalKernel {
    /** What {@code debug-exit} makes of the 3 that the kernel writes to it. */
    static final int EXIT_STATUS = 7;

    private static final int MAGIC = 0x1badb002;
    private static final int ADDRESSES_IN_HEADER = 1 << 16;
    private static final int BASE = 1 << 20;
    private static final int HEADER_SIZE = 32;
    private static final int SCRATCH = 2 << 20;

    /** Enough for the loop to be translated. */
    private static final int ROUNDS = 20_000;

    private static final int OPERAND_SIZE_PREFIX = 0x66;
    private static final int TWO_BYTE_OPCODE = 0x0f;

    /** ModRM bytes. Their middle field is 0: EAX, or the first operation of a group. */
    private static final int ECX = 0xc1;

    private static final int AT_EBX = 0x03;

    private final ByteBuffer image = ByteBuffer.allocate(4096).order(ByteOrder.LITTLE_ENDIAN);

    private RehearsalKernel() {}

    static byte[] image() {
        return new RehearsalKernel().assemble();
    }

    private byte[] assemble() {
        image.putInt(MAGIC).putInt(ADDRESSES_IN_HEADER).putInt(-MAGIC - ADDRESSES_IN_HEADER);
        image.putInt(BASE).putInt(BASE).putInt(0).putInt(0).putInt(BASE + HEADER_SIZE);
        emit(0xbb).putInt(SCRATCH); // mov ebx
        emit(0xbc).putInt(SCRATCH); // mov esp
        emit(0xbe).putInt(ROUNDS); // mov esi
        int loop = image.position();
        for (int operand : new int[] {ECX, AT_EBX}) {
            emitForms(operand);
        }
        emit(0x50, 0x58, 0x4e); // push eax; pop eax; dec esi
        emit(TWO_BYTE_OPCODE, 0x85).putInt(loop - image.position() - Integer.BYTES); // jnz
        emit(0xb0, 3, 0xe6, 0xf4, 0xf4); // mov al; out 0xf4; hlt
        return image.array();
    }

    private void emitForms(int operand) {
        IntStream arithmetic = IntStream.range(0x00, 0x40).filter(opcode -> opcode % 8 < 4);
        IntStream testsAndMoves = IntStream.range(0x84, 0x8c);
        IntStream.concat(arithmetic, testsAndMoves).forEach(opcode -> {
            emit(opcode, operand);
            emit(OPERAND_SIZE_PREFIX, opcode, operand);
        });
        for (int operation = 0; operation < 8; operation++) {
            emit(0x83, operand | operation << 3, 1); // arithmetic with an immediate
            emit(0xc1, operand | operation << 3, 3); // shifts and rotations
        }
        for (int condition = 0; condition < 16; condition++) {
            emit(TWO_BYTE_OPCODE, 0x40 | condition, operand); // cmovcc
            emit(TWO_BYTE_OPCODE, 0x90 | condition, operand); // setcc
            emit(0x70 | condition, 0); // jcc to the next instruction
        }
        for (int opcode : new int[] {0xaf, 0xb1, 0xb6, 0xb7, 0xbc, 0xbe, 0xc1}) {
            emit(TWO_BYTE_OPCODE, opcode, operand); // imul, cmpxchg, movzx, bsf, movsx, xadd
        }
    }

    private ByteBuffer emit(int... bytes) {
        for (int value : bytes) {
            image.put((byte) value);
        }
        return image;
    }
}
