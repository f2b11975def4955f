package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;

import com.github.icedland.iced.x86.asm.AsmRegister64;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeAssemblerResult;
import java.io.ByteArrayOutputStream;
import java.util.List;

/** The parts that the host's and the guest's monitors share. In both, RBX points at a snapshot's registers. */
final class Monitor {
    static final List<AsmRegister64> GENERAL =
            List.of(rax, rcx, rdx, rbx, rsp, rbp, rsi, rdi, r8, r9, r10, r11, r12, r13, r14, r15);

    private Monitor() {}

    static void loadSelectors(CodeAssembler a) {
        a.mov(rbx, AddressSpace.REGISTERS);
        a.mov(ds, word_ptr(rbx, Snapshot.DS));
        a.mov(es, word_ptr(rbx, Snapshot.ES));
        a.mov(fs, word_ptr(rbx, Snapshot.FS));
        a.mov(gs, word_ptr(rbx, Snapshot.GS));
    }

    /** Loads all other registers, and so enters the code under test. */
    static void enter(CodeAssembler a) {
        a.fxrstor64(mem_ptr(rbx));
        a.movzx(eax, word_ptr(rbx, Snapshot.SS));
        a.push(rax);
        a.push(qword_ptr(rbx, Snapshot.offsetOf(GENERAL.indexOf(rsp))));
        a.push(qword_ptr(rbx, Snapshot.RFLAGS));
        a.movzx(eax, word_ptr(rbx, Snapshot.CS));
        a.push(rax);
        a.push(qword_ptr(rbx, Snapshot.RIP));
        for (AsmRegister64 register : GENERAL) {
            if (!register.equals(rbx) && !register.equals(rsp)) {
                a.mov(register, qword_ptr(rbx, Snapshot.offsetOf(GENERAL.indexOf(register))));
            }
        }
        a.mov(rbx, qword_ptr(rbx, Snapshot.offsetOf(GENERAL.indexOf(rbx))));
        a.iretq();
    }

    static void saveSelectors(CodeAssembler a) {
        a.mov(word_ptr(rbx, Snapshot.DS), ds);
        a.mov(word_ptr(rbx, Snapshot.ES), es);
        a.mov(word_ptr(rbx, Snapshot.FS), fs);
        a.mov(word_ptr(rbx, Snapshot.GS), gs);
    }

    static byte[] assemble(CodeAssembler a, long address) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Object result = a.assemble(bytes::write, address);
        if (!(result instanceof CodeAssemblerResult)) {
            throw new IllegalStateException(result.toString());
        }
        return bytes.toByteArray();
    }
}
