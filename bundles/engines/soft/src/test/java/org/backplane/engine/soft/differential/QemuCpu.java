package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.Arena;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * QEMU's software CPU, under the same {@link Kernel} as ours. Its RAM is a file that both sides map, and a byte on its
 * serial port says whose turn it is.
 */
final class QemuCpu implements Oracle {
    private static final String PROGRAM = "qemu-system-x86_64";
    private static final int RAM_SIZE = 2 << 20;
    private static final int FIRMWARE_SIZE = 0x1_0000;
    private static final int RESET_VECTOR = 0xfff0;
    private static final int UART = 0x3f8;
    private static final int PIC = 0x20;

    private final Arena arena = Arena.ofShared();
    private final Kernel kernel;
    private final Process process;

    QemuCpu(Path folder) throws IOException {
        try (FileChannel ram = FileChannel.open(folder.resolve("ram"), CREATE_NEW, READ, WRITE)) {
            kernel = new Kernel(ram.map(FileChannel.MapMode.READ_WRITE, 0, RAM_SIZE, arena), QemuCpu::takeTurns);
        }
        Files.write(folder.resolve("firmware"), firmware());
        String command = PROGRAM + " -nodefaults -display none -no-reboot -accel tcg -cpu max,-apic -m 2M"
                + " -object memory-backend-file,id=ram,size=2M,mem-path=ram,share=on -machine pc,memory-backend=ram"
                + " -bios firmware -serial stdio";
        process = new ProcessBuilder(command.split(" ", -1))
                .directory(folder.toFile())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        awaitTurn();
    }

    static boolean isAvailable() {
        return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .anyMatch(folder -> Files.isExecutable(Path.of(folder, PROGRAM)));
    }

    @Override
    public void start(byte[] codePage, Snapshot state) {
        kernel.offer(codePage, state);
        try {
            process.getOutputStream().write(0);
            process.getOutputStream().flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public Snapshot result() {
        awaitTurn();
        return kernel.result();
    }

    private void awaitTurn() {
        try {
            if (process.getInputStream().read() < 0) {
                throw new IllegalStateException("QEMU has ended");
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
        arena.close();
    }

    /** Sends a byte, and halts until one comes. */
    private static void takeTurns(CodeAssembler a) {
        a.mov(edx, UART);
        a.out(dx, al);
        a.sti();
        a.hlt();
        a.in(al, dx);
    }

    /** Hands over to the kernel, with the UART's interrupt on and acknowledged automatically. */
    private static byte[] firmware() {
        CodeAssembler a = new CodeAssembler(16);
        int[][] writes = {
            {PIC, 0x13},
            {PIC + 1, Kernel.WAKE_VECTOR - 4},
            {PIC + 1, 0x03},
            {PIC + 1, 0xef},
            {UART + 1, 1},
            {UART + 4, 8}
        };
        for (int[] write : writes) {
            a.mov(dx, write[0]);
            a.mov(al, write[1]);
            a.out(dx, al);
        }
        a.addInstruction(Instruction.createBranch(Code.JMP_PTR1616, 0, Kernel.REAL_MODE_ENTRY));
        CodeAssembler reset = new CodeAssembler(16);
        reset.addInstruction(Instruction.createBranch(Code.JMP_PTR1616, 0xf000, 0));
        return ByteBuffer.allocate(FIRMWARE_SIZE)
                .put(Monitor.assemble(a, 0))
                .put(RESET_VECTOR, Monitor.assemble(reset, RESET_VECTOR))
                .array();
    }
}
