package org.backplane.frontends.guest;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;

import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import java.nio.charset.StandardCharsets;

/**
 * Assembles {@code catch-up}, which sets the guest's clock to the VMMDev card's host time. The RTC leaves it a second or so
 * behind, and {@code make} would find the files of a share in the future. A clock that is further off is meant to be.
 */
final class ClockProgram {
    private static final int MOST_SECONDS_BEHIND = 60;

    private static final int SYS_OPEN = 2;
    private static final int SYS_IOCTL = 16;
    private static final int SYS_EXIT = 60;
    private static final int SYS_TIME = 201;
    private static final int SYS_CLOCK_SETTIME = 227;
    private static final int O_RDWR = 2;
    private static final int CLOCK_REALTIME = 0;

    private static final int REQUEST_SIZE = 32;
    private static final int IOCTL_VMMDEV_REQUEST = 0xc000_5602 | REQUEST_SIZE << 16;
    private static final int HEADER_VERSION = 0x10001;
    private static final int GET_HOST_TIME = 10;

    private static final int REQUEST = StaticElf.ZEROES;
    private static final int MILLISECONDS = REQUEST + 24;
    private static final int TIMESPEC = REQUEST + REQUEST_SIZE;

    private ClockProgram() {}

    /** If a call fails, the host's time stays zero, which is too far off. */
    static byte[] build() {
        CodeAssembler code = new CodeAssembler(64);
        CodeLabel devicePath = code.createLabel();
        CodeLabel end = code.createLabel();

        code.lea(rdi, mem_ptr(devicePath));
        code.mov(esi, O_RDWR);
        system(code, SYS_OPEN);

        code.mov(dword_ptr(REQUEST), REQUEST_SIZE);
        code.mov(dword_ptr(REQUEST + 4), HEADER_VERSION);
        code.mov(dword_ptr(REQUEST + 8), GET_HOST_TIME);
        code.mov(edi, eax);
        code.mov(esi, IOCTL_VMMDEV_REQUEST);
        code.mov(edx, REQUEST);
        system(code, SYS_IOCTL);

        code.mov(rax, qword_ptr(MILLISECONDS));
        code.xor(edx, edx);
        code.mov(ecx, 1000);
        code.div(rcx);
        code.imul(rdx, rdx, 1_000_000);
        code.mov(rbx, rax);
        code.mov(qword_ptr(TIMESPEC), rbx);
        code.mov(qword_ptr(TIMESPEC + 8), rdx);

        code.xor(edi, edi);
        system(code, SYS_TIME);
        code.sub(rbx, rax);
        code.cmp(rbx, MOST_SECONDS_BEHIND);
        code.ja(end);
        code.mov(edi, CLOCK_REALTIME);
        code.mov(esi, TIMESPEC);
        system(code, SYS_CLOCK_SETTIME);

        code.label(end);
        code.xor(edi, edi);
        system(code, SYS_EXIT);
        code.label(devicePath);
        code.db("/dev/vboxguest\0".getBytes(StandardCharsets.US_ASCII));
        return StaticElf.link(code, 4096);
    }

    private static void system(CodeAssembler code, int number) {
        code.mov(eax, number);
        code.syscall();
    }
}
