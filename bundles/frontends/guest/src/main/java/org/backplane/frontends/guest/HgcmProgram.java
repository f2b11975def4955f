package org.backplane.frontends.guest;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;

import com.github.icedland.iced.x86.asm.AsmRegister64;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;

/**
 * Assembles what the guest's shell cannot do: the HGCM ioctls of {@code /dev/vboxguest}, as Linux's
 * {@code vboxguest.h} defines them.
 *
 * <pre>hgcm-call SERVICE [FUNCTION MILLISECONDS [TYPE NUMBER DATA]... 0]...</pre>
 *
 * Types 1 and 2 are a NUMBER of 32 and 64 bits, 4 is a buffer of NUMBER bytes that starts with the hex digits in DATA, and
 * 5 is the text DATA. For each call, it prints the host's status and then each parameter as a line of hex, a buffer after {@code =} and
 * without its last zeroes. It exits with 0, with 1 if the status is an error, or with an errno. The scripts check the arguments.
 */
final class HgcmProgram {
    private static final int SYS_WRITE = 1;
    private static final int SYS_OPEN = 2;
    private static final int SYS_IOCTL = 16;
    private static final int SYS_EXIT = 60;
    private static final int O_RDWR = 2;

    private static final int IOWR_V = 0xc000_5600;
    private static final int HGCM_CONNECT = 4;
    private static final int HGCM_CALL_64 = 7;
    private static final int HEADER_VERSION = 0x10001;
    private static final int LOCALHOST_EXISTING = 2;
    private static final int PARM_32BIT = 1;
    private static final int PARM_64BIT = 2;
    private static final int PARM_LINADDR = 4;
    private static final int PARM_LINADDR_IN = 5;
    private static final int PARAMETER_SIZE = 16;
    private static final int NAME_SIZE = 128;

    // Memory: one request serves both ioctls. After it come the buffers and the printed text of each call.
    private static final int REQUEST = StaticElf.ZEROES;
    private static final int SIZE_IN = REQUEST;
    private static final int VERSION = REQUEST + 4;
    private static final int STATUS = REQUEST + 12;
    private static final int SIZE_OUT = REQUEST + 16;
    private static final int LOCATION = REQUEST + 24;
    private static final int SERVICE = REQUEST + 28;
    private static final int FUNCTION = REQUEST + 28;
    private static final int TIMEOUT = REQUEST + 32;
    private static final int PARAMETER_COUNT = REQUEST + 38;
    private static final int PARAMETERS = REQUEST + 40;
    private static final int BUFFERS = REQUEST + 4096;
    /** For 32 buffers of 1 MiB and their digits. */
    private static final int MEMORY_SIZE = 100 << 20;

    private final CodeAssembler code = new CodeAssembler(64);
    private final CodeLabel devicePath = code.createLabel();
    private final CodeLabel digits = code.createLabel();
    private final CodeLabel report = code.createLabel();

    private HgcmProgram() {}

    static byte[] build() {
        return StaticElf.link(new HgcmProgram().program(), MEMORY_SIZE);
    }

    /** RBP is the device, RBX the end of the request, and R12 the end of the buffers. Arguments come off the stack. */
    private CodeAssembler program() {
        code.add(rsp, 16);
        code.mov(ebx, PARAMETERS);
        code.mov(r12d, BUFFERS);
        connect();
        loop(done -> {
            call();
            mark(report);
            printResults();
            code.mov(edi, dword_ptr(STATUS));
            code.shr(edi, 31);
            code.jne(done);
            code.cmp(qword_ptr(rsp), 0);
            code.je(done);
        });
        exit();
        code.label(devicePath);
        code.db("/dev/vboxguest\0".getBytes(StandardCharsets.US_ASCII));
        code.label(digits);
        code.db("0123456789abcdef".getBytes(StandardCharsets.US_ASCII));
        return code;
    }

    /** Leaves the client's number where the call needs it. */
    private void connect() {
        code.lea(rdi, mem_ptr(devicePath));
        code.mov(esi, O_RDWR);
        system(SYS_OPEN);
        code.mov(ebp, eax);

        code.mov(dword_ptr(LOCATION), LOCALHOST_EXISTING);
        code.pop(rsi);
        code.mov(edi, SERVICE);
        loop(done -> {
            code.cmp(byte_ptr(rsi), 0);
            code.je(done);
            code.movsb();
        });
        code.mov(dword_ptr(SIZE_OUT), SERVICE - REQUEST);
        code.mov(esi, SERVICE + NAME_SIZE - REQUEST);
        ioctl(HGCM_CONNECT);
        code.cmp(dword_ptr(STATUS), 0);
        code.jl(report);
    }

    private void call() {
        popNumber();
        code.mov(dword_ptr(FUNCTION), eax);
        popNumber();
        code.mov(qword_ptr(TIMEOUT), rax); // and a count of zero
        code.mov(ebx, PARAMETERS);
        loop(done -> {
            popNumber();
            code.test(eax, eax);
            code.je(done);
            code.mov(dword_ptr(rbx), eax);
            popParameter();
            code.add(ebx, PARAMETER_SIZE);
            code.inc(word_ptr(PARAMETER_COUNT));
        });
        code.lea(esi, mem_ptr(rbx, -REQUEST));
        code.mov(dword_ptr(SIZE_OUT), esi);
        ioctl(HGCM_CALL_64);
    }

    /** A parameter is its type, and at offset 4 its value, or else its size and at offset 8 its address. */
    private void popParameter() {
        popNumber();
        code.mov(qword_ptr(rbx, 4), rax);
        code.pop(rsi);
        ifType(rbx, PARM_LINADDR_IN, () -> {
            code.mov(qword_ptr(rbx, 8), rsi);
            loop(done -> {
                code.inc(dword_ptr(rbx, 4));
                code.lodsb();
                code.test(al, al);
                code.je(done);
            });
        });
        ifType(rbx, PARM_LINADDR, () -> {
            code.mov(qword_ptr(rbx, 8), r12);
            code.mov(rdi, r12);
            code.add(r12, rax);
            loop(done -> {
                code.cmp(byte_ptr(rsi), 0);
                code.je(done);
                shiftInDigit();
                shiftInDigit();
                code.inc(rdi);
            });
        });
    }

    /** Letters have bit 6, and their low bits lack 9. */
    private void shiftInDigit() {
        code.lodsb();
        code.mov(ecx, eax);
        code.shr(cl, 6);
        code.imul(ecx, ecx, 9);
        code.add(al, cl);
        code.and(al, 15);
        code.shl(byte_ptr(rdi), 4);
        code.or(byte_ptr(rdi), al);
    }

    private void popNumber() {
        code.pop(rsi);
        code.xor(eax, eax);
        loop(done -> {
            code.movzx(ecx, byte_ptr(rsi));
            code.sub(ecx, '0');
            code.jb(done);
            code.imul(rax, rax, 10);
            code.add(rax, rcx);
            code.inc(rsi);
        });
    }

    /** RDI is the end of the text, and R13 the parameter. */
    private void printResults() {
        code.mov(rdi, r12);
        code.mov(esi, STATUS);
        printNumber(4);
        endLine();
        code.mov(r13d, PARAMETERS);
        loop(done -> {
            code.cmp(r13, rbx);
            code.je(done);
            code.lea(rsi, mem_ptr(r13, 4));
            ifType(r13, PARM_32BIT, () -> printNumber(4));
            ifType(r13, PARM_64BIT, () -> printNumber(8));
            ifType(r13, PARM_LINADDR, this::printBuffer);
            endLine();
            code.add(r13, PARAMETER_SIZE);
        });
        code.mov(rsi, r12);
        code.mov(rdx, rdi);
        code.sub(rdx, rsi);
        code.mov(r12, rdi);
        code.mov(edi, 1);
        system(SYS_WRITE);
    }

    private void printNumber(int size) {
        code.mov(ecx, size);
        loop(done -> {
            code.dec(ecx);
            code.js(done);
            code.movzx(edx, byte_ptr(rsi, rcx));
            printByte();
        });
    }

    private void printBuffer() {
        code.mov(al, '=');
        code.stosb();
        code.mov(ecx, dword_ptr(r13, 4));
        code.mov(rsi, qword_ptr(r13, 8));
        loop(done -> {
            code.jrcxz(done);
            code.cmp(byte_ptr(rsi, rcx, 1, -1), 0);
            code.jne(done);
            code.dec(ecx);
        });
        loop(done -> {
            code.dec(ecx);
            code.js(done);
            code.movzx(edx, byte_ptr(rsi));
            code.inc(rsi);
            printByte();
        });
    }

    private void printByte() {
        code.lea(r8, mem_ptr(digits));
        for (int shift : new int[] {4, 0}) {
            code.mov(eax, edx);
            code.shr(eax, shift);
            code.and(eax, 15);
            code.mov(al, byte_ptr(r8, rax));
            code.stosb();
        }
    }

    private void endLine() {
        code.mov(al, '\n');
        code.stosb();
    }

    /** Sends the request, whose size is in ESI. */
    private void ioctl(int number) {
        code.mov(dword_ptr(SIZE_IN), esi);
        code.mov(dword_ptr(VERSION), HEADER_VERSION);
        code.shl(esi, 16);
        code.or(esi, IOWR_V | number);
        code.mov(edi, ebp);
        code.mov(edx, REQUEST);
        system(SYS_IOCTL);
    }

    /** Makes a system call, and exits with its errno if it fails. */
    private void system(int number) {
        CodeLabel fine = code.createLabel();
        code.mov(eax, number);
        code.syscall();
        code.mov(edi, eax);
        code.neg(edi);
        code.jle(fine);
        exit();
        mark(fine);
    }

    private void exit() {
        code.mov(eax, SYS_EXIT);
        code.syscall();
    }

    private void ifType(AsmRegister64 parameter, int type, Runnable body) {
        CodeLabel other = code.createLabel();
        code.cmp(dword_ptr(parameter), type);
        code.jne(other);
        body.run();
        mark(other);
    }

    /** Repeats the body until it jumps to the label that it is given. */
    private void loop(Consumer<CodeLabel> body) {
        CodeLabel again = code.createLabel();
        CodeLabel done = code.createLabel();
        mark(again);
        body.accept(done);
        code.jmp(again);
        mark(done);
    }

    /** An instruction can have only one label, so each gets an empty one of its own. */
    private void mark(CodeLabel label) {
        code.label(label);
        code.zero_bytes();
    }
}
