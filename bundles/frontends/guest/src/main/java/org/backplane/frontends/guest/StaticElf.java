package org.backplane.frontends.guest;

import com.github.icedland.iced.x86.asm.CodeAssembler;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Wraps x86-64 code as a Linux program that needs no library. It starts at its first instruction. */
final class StaticElf {
    /** Where the program finds its writable memory. */
    static final int ZEROES = 0x80_0000;

    private static final int BASE = 0x40_0000;
    private static final short HEADER_SIZE = 64;
    private static final short SEGMENT_HEADER_SIZE = 56;
    private static final short SEGMENTS = 2;
    private static final int CODE_OFFSET = HEADER_SIZE + SEGMENTS * SEGMENT_HEADER_SIZE;
    private static final int PAGE_SIZE = 4096;
    /** The magic number, 64 bits, little-endian, version 1. */
    private static final byte[] IDENT = {0x7f, 'E', 'L', 'F', 2, 1, 1};

    private static final short ET_EXEC = 2;
    private static final short EM_X86_64 = 62;
    private static final int EV_CURRENT = 1;
    private static final int PT_LOAD = 1;
    private static final int PF_X = 1;
    private static final int PF_W = 2;
    private static final int PF_R = 4;

    private StaticElf() {}

    /** The file for code of less than a page, which gets {@code memorySize} bytes at {@link #ZEROES}. */
    static byte[] link(CodeAssembler code, int memorySize) {
        ByteBuffer file = ByteBuffer.allocate(PAGE_SIZE).order(ByteOrder.LITTLE_ENDIAN);
        file.position(CODE_OFFSET);
        if (code.assemble(file::put, BASE + CODE_OFFSET) instanceof String error) {
            throw new IllegalStateException(error);
        }
        int size = file.position();
        file.rewind()
                .put(Arrays.copyOf(IDENT, 16))
                .putShort(ET_EXEC)
                .putShort(EM_X86_64)
                .putInt(EV_CURRENT);
        file.putLong(BASE + CODE_OFFSET).putLong(HEADER_SIZE).putLong(0).putInt(0); // no sections, no flags
        file.putShort(HEADER_SIZE)
                .putShort(SEGMENT_HEADER_SIZE)
                .putShort(SEGMENTS)
                .position(HEADER_SIZE);
        segment(file, PF_R | PF_X, BASE, size, size);
        segment(file, PF_R | PF_W, ZEROES, 0, memorySize);
        return Arrays.copyOf(file.array(), size);
    }

    private static void segment(ByteBuffer file, int flags, int address, int fileSize, int memorySize) {
        file.putInt(PT_LOAD).putInt(flags).putLong(0).putLong(address).putLong(address);
        file.putLong(fileSize).putLong(memorySize).putLong(PAGE_SIZE);
    }
}
