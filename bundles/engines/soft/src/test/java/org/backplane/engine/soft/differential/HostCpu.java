package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;
import static org.backplane.engine.soft.differential.AddressSpace.*;

import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;

/**
 * The CPU that runs the tests. A small program, assembled here, reads a snapshot from a pipe, enters it, and writes back what its signal
 * handler finds. As a process of its own it can let code fault without harm to the JVM.
 */
final class HostCpu implements Oracle {
    private static final int SYS_READ = 0;
    private static final int SYS_WRITE = 1;
    private static final int SYS_MMAP = 9;
    private static final int SYS_RT_SIGACTION = 13;
    private static final int SYS_EXIT = 60;
    private static final int SYS_SIGALTSTACK = 131;
    private static final int SYS_ARCH_PRCTL = 158;

    private static final int PROT_READ = 1;
    private static final int PROT_WRITE = 2;
    private static final int PROT_EXEC = 4;
    private static final int MAP_PRIVATE_FIXED_ANONYMOUS_POPULATE = 0x8032;
    private static final int SA_SIGINFO_RESTORER_ONSTACK_NODEFER = 0x4c00_0004;
    private static final int[] SIGILL_TRAP_BUS_FPE_SEGV = {4, 5, 7, 8, 11};
    private static final int ARCH_SET_GS = 0x1001;

    // Offsets into ucontext_t.
    private static final int GREGS = 40;
    private static final int FPREGS = 224;

    private static final int ELF_HEADERS_SIZE = 64 + 2 * 56;

    private final Process process;
    private final OutputStream requests;
    private final DataInputStream replies;

    HostCpu(Path folder) throws IOException {
        Path program = Files.write(folder.resolve("host-cpu"), executable(program()));
        Files.setPosixFilePermissions(program, PosixFilePermissions.fromString("rwx------"));
        process = new ProcessBuilder(program.toString()).start();
        requests = process.getOutputStream();
        replies = new DataInputStream(process.getInputStream());
    }

    static boolean isAvailable() {
        return System.getProperty("os.name").equals("Linux")
                && System.getProperty("os.arch").equals("amd64");
    }

    static boolean isAmd() throws IOException {
        return Files.readString(Path.of("/proc/cpuinfo")).contains("AuthenticAMD");
    }

    @Override
    public void start(byte[] codePage, Snapshot state) {
        try {
            requests.write(ByteBuffer.allocate(PAGE + Snapshot.SIZE + DATA_SIZE)
                    .put(codePage)
                    .put(state.registers().array())
                    .put(state.data().array())
                    .array());
            requests.flush();
        } catch (IOException e) {
            throw new UncheckedIOException("the program on the host has ended", e);
        }
    }

    @Override
    public Snapshot result() {
        try {
            Snapshot result = new Snapshot();
            replies.readFully(result.registers().array());
            replies.readFully(result.data().array());
            return result;
        } catch (IOException e) {
            throw new UncheckedIOException("the program on the host has ended", e);
        }
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }

    private static byte[] program() {
        CodeAssembler a = new CodeAssembler(64);
        CodeLabel handler = a.createLabel();
        CodeLabel next = a.createLabel();
        CodeLabel exit = a.createLabel();
        setUp(a, handler);

        a.label(next);
        transfer(a, SYS_READ, CODE, PAGE, exit);
        transfer(a, SYS_READ, REGISTERS, Snapshot.SIZE, exit);
        transfer(a, SYS_READ, DATA, DATA_SIZE, exit);
        Monitor.loadSelectors(a);
        systemCall(a, SYS_ARCH_PRCTL, ARCH_SET_GS, GS_BASE);
        Monitor.enter(a);

        // The handler never returns. Whenever the next signal comes, the stack in use is not the alternate one.
        a.label(handler);
        a.push(0);
        a.popfq();
        a.mov(rbx, REGISTERS);
        a.mov(rdi, rbx);
        a.mov(rsi, qword_ptr(rdx, FPREGS));
        a.mov(ecx, Snapshot.CONTEXT);
        a.rep().movsb();
        a.lea(rsi, mem_ptr(rdx, GREGS));
        a.mov(ecx, Snapshot.DS - Snapshot.CONTEXT);
        a.rep().movsb();
        Monitor.saveSelectors(a);
        transfer(a, SYS_WRITE, REGISTERS, Snapshot.SIZE, exit);
        transfer(a, SYS_WRITE, DATA, DATA_SIZE, exit);
        a.jmp(next);

        a.label(exit);
        systemCall(a, SYS_EXIT, 0);
        return Monitor.assemble(a, MONITOR + ELF_HEADERS_SIZE);
    }

    private static void setUp(CodeAssembler a, CodeLabel handler) {
        map(a, CODE, PAGE, PROT_READ | PROT_WRITE | PROT_EXEC);
        map(a, DATA, DATA_SIZE, PROT_READ | PROT_WRITE);
        map(a, READ_ONLY, PAGE, PROT_READ);
        map(a, REGISTERS, PAGE + MONITOR_STACK_SIZE, PROT_READ | PROT_WRITE);

        a.mov(rbx, REGISTERS);
        fill(a, MONITOR_STACK, 0, MONITOR_STACK_SIZE);
        systemCall(a, SYS_SIGALTSTACK, REGISTERS, 0);
        fill(a, 0, SA_SIGINFO_RESTORER_ONSTACK_NODEFER, 0, 0);
        a.lea(rax, mem_ptr(handler));
        a.mov(qword_ptr(rbx), rax);
        for (int signal : SIGILL_TRAP_BUS_FPE_SEGV) {
            systemCall(a, SYS_RT_SIGACTION, signal, REGISTERS, 0, 8);
        }
    }

    private static void map(CodeAssembler a, long address, int size, int protection) {
        systemCall(a, SYS_MMAP, address, size, protection, MAP_PRIVATE_FIXED_ANONYMOUS_POPULATE, -1, 0);
    }

    /** Lays out a system call's structure at RBX. */
    private static void fill(CodeAssembler a, long... words) {
        for (int i = 0; i < words.length; i++) {
            a.mov(rax, words[i]);
            a.mov(qword_ptr(rbx, 8L * i), rax);
        }
    }

    private static void systemCall(CodeAssembler a, int number, long... arguments) {
        var registers = List.of(rdi, rsi, rdx, r10, r8, r9);
        for (int i = 0; i < arguments.length; i++) {
            a.mov(registers.get(i), arguments[i]);
        }
        a.mov(eax, number);
        a.syscall();
    }

    /** Reads all from descriptor 0, or writes all to descriptor 1, which are also the numbers of the calls. */
    private static void transfer(CodeAssembler a, int call, long address, int size, CodeLabel exit) {
        CodeLabel more = a.createLabel();
        a.mov(edi, call);
        a.mov(rsi, address);
        a.mov(edx, size);
        a.label(more);
        systemCall(a, call);
        a.test(rax, rax);
        a.jle(exit);
        a.add(rsi, rax);
        a.sub(rdx, rax);
        a.jnz(more);
    }

    /** An ELF file of one segment. Its PT_GNU_STACK keeps Linux from making all that is readable executable. */
    private static byte[] executable(byte[] code) {
        int size = ELF_HEADERS_SIZE + code.length;
        ByteBuffer elf = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
        elf.putLong(0x0001_0102_464c_457fL).putLong(0); // 64 bits, little-endian
        elf.putShort((short) 2).putShort((short) 62).putInt(1); // ET_EXEC, EM_X86_64
        elf.putLong(MONITOR + ELF_HEADERS_SIZE).putLong(64).putLong(0).putInt(0);
        elf.putShort((short) 64).putShort((short) 56).putLong(2); // two program headers, no sections
        elf.putInt(1).putInt(5).putLong(0).putLong(MONITOR).putLong(MONITOR); // PT_LOAD, read and execute
        elf.putLong(size).putLong(size).putLong(PAGE);
        elf.putInt(0x6474_e551).putInt(6); // PT_GNU_STACK, read and write
        return elf.put(ELF_HEADERS_SIZE, code).array();
    }
}
