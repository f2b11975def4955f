package org.backplane.it;

import static com.github.icedland.iced.x86.asm.AsmRegisters.al;
import static com.github.icedland.iced.x86.asm.AsmRegisters.bl;
import static com.github.icedland.iced.x86.asm.AsmRegisters.dx;

import com.github.icedland.iced.x86.asm.AsmRegisters;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;

/** A Multiboot kernel that boots at once, prints {@link #PROMPT}, and echoes its serial port. */
public final class EchoKernel {
    public static final String PROMPT = ">";

    /** Writes 3 to the {@code debug-exit} device. */
    public static final String EXIT = "\u0004";

    public static final int EXIT_STATUS = 7;

    /** Causes a triple fault. */
    public static final String CRASH = "\u0015";

    private static final int MAGIC = 0x1badb002;
    private static final int ADDRESSES_IN_HEADER = 1 << 16;
    private static final int BASE = 1 << 20;
    private static final int HEADER_SIZE = 32;
    private static final int ZEROES = 2 << 20;
    private static final int DATA = 0x3f8;
    private static final int LINE_STATUS = 0x3fd;

    private EchoKernel() {}

    public static Path writeTo(Path file) throws IOException {
        ByteBuffer image = ByteBuffer.allocate(256).order(ByteOrder.LITTLE_ENDIAN);
        image.putInt(MAGIC).putInt(ADDRESSES_IN_HEADER).putInt(-MAGIC - ADDRESSES_IN_HEADER);
        image.putInt(BASE).putInt(BASE).putInt(0).putInt(0).putInt(BASE + HEADER_SIZE);
        if (code().assemble(image::put, BASE + HEADER_SIZE) instanceof String error) {
            throw new IllegalStateException(error);
        }
        return Files.write(file, image.array());
    }

    private static CodeAssembler code() {
        CodeAssembler code = new CodeAssembler(32);
        CodeLabel send = code.createLabel();
        CodeLabel receive = code.createLabel();
        CodeLabel exit = code.createLabel();
        code.mov(bl, PROMPT.charAt(0));
        transfer(code, send, 0x20);
        code.mov(al, bl);
        code.out(dx, al);
        transfer(code, receive, 0x01);
        code.in(al, dx);
        code.mov(bl, al);
        code.cmp(al, EXIT.charAt(0));
        code.je(exit);
        code.cmp(al, CRASH.charAt(0));
        code.jne(send);
        code.lidt(AsmRegisters.mem_ptr(ZEROES));
        code.ud2();
        code.label(exit);
        code.mov(al, 3);
        code.out(0xf4, al);
        code.hlt();
        return code;
    }

    /** Polls for a bit of the line status, and then points DX at the data register. */
    private static void transfer(CodeAssembler code, CodeLabel start, int ready) {
        code.label(start);
        code.mov(dx, LINE_STATUS);
        code.in(al, dx);
        code.test(al, ready);
        code.je(start);
        code.mov(dx, DATA);
    }
}
