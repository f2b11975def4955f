package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;
import static org.backplane.engine.soft.differential.AddressSpace.*;

import com.github.icedland.iced.x86.Code;
import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.asm.AsmRegister64;
import com.github.icedland.iced.x86.asm.CodeAssembler;
import com.github.icedland.iced.x86.asm.CodeLabel;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.Consumer;
import org.backplane.api.engine.CpuState;

/**
 * A kernel in a machine's RAM, just large enough to look to user code like the host's. It starts in real mode. Then, over
 * and over, it waits its turn, enters a snapshot, and stores a snapshot at the first exception.
 */
final class Kernel {
    static final int RAM_SIZE = 0x4_0000;
    static final int REAL_MODE_ENTRY = 0x0c00;

    /** An interrupt that does nothing but end a HLT, and leave interrupts off. */
    static final int WAKE_VECTOR = 0xfc;

    // Physical addresses. All up to MAPPED_SIZE is also at MONITOR, and the first page at its own address too.
    private static final int EXCEPTION_HANDLER = 0x0400;
    private static final int WAKE_HANDLER = 0x0b00;
    private static final int LONG_MODE_ENTRY = 0x0d00;
    private static final int TABLE_REGISTERS = 0x0e00;
    private static final int GDT = 0x1_0000;
    private static final int TSS = 0x1_0200;
    private static final int HAS_NEW_CODE = 0x1_0400;
    private static final int IDT = 0x1_1000;
    private static final int VECTOR_STUBS = 0x1_2000;
    private static final int NEW_CODE = 0x1_3000;
    private static final int MAPPED_SIZE = 0x1_4000;
    private static final int CODE_FRAME = 0x2_0000;
    private static final int READ_ONLY_FRAME = 0x2_6000;
    private static final int PAGE_TABLES = 0x3_0000;

    /** Out of order, so that an access across the two pages of data cannot be served as one. */
    private static final int[] DATA_FRAMES = {0x2_4000, 0x2_2000};

    private static final long PRESENT = 1;
    private static final long WRITABLE = 2;
    private static final long USER = 4;
    private static final long NO_EXECUTE = 1L << 63;

    private static final int KERNEL_CS = 0x10;
    private static final int KERNEL_DS = 0x18;
    private static final int TSS_SELECTOR = 0x40;
    private static final int GDT_LIMIT = 0x7f;
    private static final int IA32_EFER = 0xc000_0080;
    private static final int IA32_GS_BASE = 0xc000_0101;
    private static final int STUB_SIZE = 16;
    private static final int VECTORS_WITH_ERROR_CODE = 0x2_7d00;

    private final MemorySegment ram;
    private byte[] loadedCode = new byte[0];
    private int nextTable = PAGE_TABLES + PAGE;

    /** {@code takeTurns} assembles the code that tells of a result and waits for the next run. */
    Kernel(MemorySegment ram, Consumer<CodeAssembler> takeTurns) {
        this.ram = ram;
        map(0, 0);
        for (int offset = 0; offset < MAPPED_SIZE; offset += PAGE) {
            map(MONITOR + offset, offset | WRITABLE);
        }
        map(CODE, CODE_FRAME | USER | WRITABLE);
        map(DATA, DATA_FRAMES[0] | USER | WRITABLE | NO_EXECUTE);
        map(DATA + PAGE, DATA_FRAMES[1] | USER | WRITABLE | NO_EXECUTE);
        map(READ_ONLY, READ_ONLY_FRAME | USER | NO_EXECUTE);
        writeSegments();
        writeInterruptTable();
        writeStartUp();
        writeMainLoop(takeTurns);
        writeExceptionHandler();
    }

    /** Lays out the next run. The guest copies the code itself, so that its CPU knows of the change. */
    void offer(byte[] codePage, Snapshot state) {
        if (!Arrays.equals(codePage, loadedCode)) {
            loadedCode = codePage;
            write(NEW_CODE, codePage);
            put(HAS_NEW_CODE, 1);
        }
        write(REGISTERS - MONITOR, state.registers().array());
        for (int page = 0; page < DATA_FRAMES.length; page++) {
            MemorySegment.copy(state.data().array(), page * PAGE, ram, JAVA_BYTE, DATA_FRAMES[page], PAGE);
        }
    }

    Snapshot result() {
        Snapshot result = new Snapshot();
        MemorySegment.copy(
                ram, JAVA_BYTE, REGISTERS - MONITOR, result.registers().array(), 0, Snapshot.SIZE);
        for (int page = 0; page < DATA_FRAMES.length; page++) {
            MemorySegment.copy(ram, JAVA_BYTE, DATA_FRAMES[page], result.data().array(), page * PAGE, PAGE);
        }
        return result;
    }

    private void map(long address, long entry) {
        long table = PAGE_TABLES;
        for (int shift = 39; shift > 12; shift -= 9) {
            long slot = table + 8 * (address >>> shift & 511);
            if (ram.get(JAVA_LONG_UNALIGNED, slot) == 0) {
                put(slot, nextTable | PRESENT | WRITABLE | USER);
                nextTable += PAGE;
            }
            table = ram.get(JAVA_LONG_UNALIGNED, slot) & -PAGE;
        }
        put(table + 8 * (address >>> 12 & 511), entry | PRESENT);
    }

    private void writeSegments() {
        describe(KERNEL_CS, 0, 0xaf9b);
        describe(KERNEL_DS, 0, 0xcf93);
        describe(CODE_64, 0, 0xaffb);
        describe(CODE_32, 0, 0xcffb);
        describe(CODE_16, CODE, 0x00fb);
        describe(FLAT_DATA, 0, 0xcff3);
        describe(DATA_16, DATA_16_BASE, 0x00f3);
        describe(TSS_SELECTOR, MONITOR + TSS, 0x0089);
        put(GDT + TSS_SELECTOR + 8, MONITOR >>> 32);
        ram.set(JAVA_BYTE, GDT + TSS_SELECTOR + 1, (byte) 0); // a limit that leaves no room for an I/O bitmap
        put(TSS + 4, MONITOR_STACK + MONITOR_STACK_SIZE);
        put(TSS + 0x66, 0xffff);
    }

    /** The attributes are bits 40 to 55, and the rest of the limit is all ones. */
    private void describe(int selector, long base, long attributes) {
        put(GDT + (selector & ~7), 0xffff | (base & 0xff_ffff) << 16 | attributes << 40 | base >>> 24 << 56);
    }

    private void writeInterruptTable() {
        for (int vector = 0; vector < 256; vector++) {
            long stub = MONITOR + (vector == WAKE_VECTOR ? WAKE_HANDLER : VECTOR_STUBS + STUB_SIZE * (vector % 32));
            long type = vector == 3 || vector == 4 ? 0xee : 0x8e;
            put(IDT + 16L * vector, (stub & 0xffff) | KERNEL_CS << 16 | type << 40 | stub >>> 16 << 48);
            put(IDT + 16L * vector + 8, stub >>> 32);
        }
        for (int vector = 0; vector < 32; vector++) {
            CodeAssembler stub = new CodeAssembler(64);
            if ((VECTORS_WITH_ERROR_CODE >> vector & 1) == 0) {
                stub.push(0);
            }
            stub.push(vector);
            stub.jmp(MONITOR + EXCEPTION_HANDLER);
            install(VECTOR_STUBS + STUB_SIZE * vector, stub);
        }
        CodeAssembler wake = new CodeAssembler(64);
        wake.btr(qword_ptr(rsp, 16), 9); // IF
        wake.iretq();
        install(WAKE_HANDLER, wake);
    }

    private void writeStartUp() {
        long[][] tables = {{GDT_LIMIT, GDT}, {GDT_LIMIT, MONITOR + GDT}, {PAGE - 1, MONITOR + IDT}};
        for (int i = 0; i < tables.length; i++) {
            put(TABLE_REGISTERS + 16L * i, tables[i][0]);
            put(TABLE_REGISTERS + 16L * i + 2, tables[i][1]);
        }
        map(GDT, GDT);

        CodeAssembler real = new CodeAssembler(16);
        real.lgdt(mem_ptr(TABLE_REGISTERS));
        real.mov(eax, 0x1_0620); // FSGSBASE, OSXMMEXCPT, OSFXSR, PAE
        real.mov(cr4, eax);
        real.mov(eax, PAGE_TABLES);
        real.mov(cr3, eax);
        real.mov(ecx, IA32_EFER);
        real.mov(eax, 0x900); // NXE, LME
        real.cdq();
        real.wrmsr();
        real.mov(eax, 0x8005_0033); // PG, AM, WP, NE, ET, MP, PE
        real.mov(cr0, eax);
        real.addInstruction(Instruction.createBranch(Code.JMP_PTR1616, KERNEL_CS, LONG_MODE_ENTRY));
        install(REAL_MODE_ENTRY, real);

        CodeAssembler a = new CodeAssembler(64);
        a.lgdt(mem_ptr(TABLE_REGISTERS + 16));
        a.lidt(mem_ptr(TABLE_REGISTERS + 32));
        a.xor(eax, eax);
        a.lldt(ax);
        a.mov(eax, TSS_SELECTOR);
        a.ltr(ax);
        a.mov(eax, KERNEL_DS);
        a.mov(ss, eax);
        a.mov(rsp, MONITOR_STACK + MONITOR_STACK_SIZE);
        a.mov(rax, MONITOR);
        a.jmp(rax);
        install(LONG_MODE_ENTRY, a);
    }

    private void writeMainLoop(Consumer<CodeAssembler> takeTurns) {
        CodeAssembler a = new CodeAssembler(64);
        CodeLabel codeIsInPlace = a.createLabel();
        takeTurns.accept(a);
        a.mov(rsi, MONITOR + NEW_CODE);
        a.btr(dword_ptr(rsi, HAS_NEW_CODE - NEW_CODE), 0);
        a.jnc(codeIsInPlace);
        a.mov(rdi, CODE);
        a.mov(ecx, PAGE / 8);
        a.cld();
        a.rep().movsq();
        a.label(codeIsInPlace);
        Monitor.loadSelectors(a);
        a.mov(ecx, IA32_GS_BASE);
        a.mov(rax, GS_BASE);
        a.cdq();
        a.wrmsr();
        Monitor.enter(a);
        install(0, a);
    }

    private void writeExceptionHandler() {
        CodeAssembler a = new CodeAssembler(64);
        a.push(rbx);
        a.mov(rbx, REGISTERS);
        for (AsmRegister64 register : Monitor.GENERAL) {
            a.mov(qword_ptr(rbx, Snapshot.offsetOf(Monitor.GENERAL.indexOf(register))), register);
        }
        int[] frame = {
            Snapshot.offsetOf(CpuState.RBX),
            Snapshot.VECTOR,
            Snapshot.ERROR_CODE,
            Snapshot.RIP,
            Snapshot.CS,
            Snapshot.RFLAGS,
            Snapshot.offsetOf(CpuState.RSP)
        };
        for (int field : frame) {
            a.pop(qword_ptr(rbx, field));
        }
        a.pop(rax);
        a.mov(word_ptr(rbx, Snapshot.SS), ax);
        a.mov(rax, cr2);
        a.mov(qword_ptr(rbx, Snapshot.CR2), rax);
        a.fxsave64(mem_ptr(rbx));
        Monitor.saveSelectors(a);
        a.jmp(MONITOR);
        install(EXCEPTION_HANDLER, a);
    }

    private void install(int address, CodeAssembler code) {
        write(address, Monitor.assemble(code, code.getBitness() == 16 ? address : MONITOR + address));
    }

    private void put(long address, long value) {
        ram.set(JAVA_LONG_UNALIGNED, address, value);
    }

    private void write(long address, byte[] bytes) {
        MemorySegment.copy(bytes, 0, ram, JAVA_BYTE, address, bytes.length);
    }
}
