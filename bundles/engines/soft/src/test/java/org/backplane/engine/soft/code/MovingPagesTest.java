package org.backplane.engine.soft.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.engine.CpuState.RAX;
import static org.backplane.api.engine.CpuState.RBX;
import static org.backplane.api.engine.CpuState.RDX;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.HexFormat;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Pages that move, are shared, stand for zeros or are read-only, under a running CPU. */
@ParameterizedClass
@EnumSource
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class MovingPagesTest {
    private static final int DATA = 0x80000;

    /** Every way to hold a host address, with every way to call the bus in between. Page 9 is a device. */
    private static final String BUSY = """
                mov PTE(9), 0x40000003
                mov r15d, %d
                mov r8d, 0x80000
                mov r9d, 0x82ffc
                lea r10, [$$ + 9 * 4096]
            again:
                add [r8], r15
                add [r9], r15
                add rbx, [r8 + 8]
                add rbx, [r9 - 0x800]
                add [r9 - 0x7f8], rbx
                xor [r8 + 16], rbx
                movups xmm0, [r9 - 4]
                movups [r8 + 32], xmm0
                call device
                push rbx
                rdtsc
                push r15
                mov rax, cr8
                pop rax
                add rbx, rax
                pop rax
                add [r8 + 8], rax
                lea rsi, [r8]
                lea edi, [r15 * 8]
                and edi, 0x3ff8
                add edi, 0x90000
                add rbx, [rdi]
                mov [rdi + 0x8000], rbx
                add rbx, [rdi + 0x8000]
                add rbx, [rdi + 8]
                mov ecx, 100
                rep movsb
                mov rax, cr3
                mov cr3, rax
                call crossing
                add rbx, rax
                mov [crossing + 2], r15b
                dec r15d
                jnz again
                out 0, al
            device:
                add [r8 + 64], rbx
                add rbx, [r10]
                add [r8 + 72], rbx
                mov [r10], rbx
                add rbx, [r8 + 64]
                ret
            page 1, 4093
            crossing:
                mov eax, 0x01020304
                ret
            """;

    @Parameter
    Tier tier;

    @Test
    void pagesMayMoveDuringAnyCallToTheBus() {
        try (RestlessProgram program = new RestlessProgram(tier, BUSY.formatted(600))) {
            program.calmness = 4;
            assertSameAsAtRest(program, program.run(), 600);
        }
    }

    @Test
    void anotherThreadMayMovePagesWhileItHoldsTheLockThatTheBusNeeds() {
        try (RestlessProgram program = new RestlessProgram(tier, BUSY.formatted(5000))) {
            CompletableFuture<long[]> run = CompletableFuture.supplyAsync(program::run);
            while (!run.isDone()) {
                program.moveOne();
                LockSupport.parkNanos(1);
            }
            assertSameAsAtRest(program, run.join(), 5000);
        }
    }

    @Test
    void aLoopThatNeverCallsTheBusLosesNoWrite() {
        try (RestlessProgram program = new RestlessProgram(tier, """
                    mov esi, 0x80000
                again:
                    inc qword [rsi]
                    inc rbx
                    inc qword [rsi + 8]
                    jmp again
                """)) {
            CompletableFuture<long[]> run = CompletableFuture.supplyAsync(program::run);
            for (long changes = 0, last = 0; changes < 50; last = program.get(DATA)) {
                LockSupport.parkNanos(100_000);
                program.moveAll();
                changes += program.get(DATA) != last ? 1 : 0;
            }
            program.cpu().cancel();
            long turns = run.join()[RBX];
            program.moveAll();
            assertThat(program.get(DATA)).isBetween(turns, turns + 1);
            assertThat(program.get(DATA + 8)).isBetween(turns - 1, turns);
        }
    }

    @Test
    void nobodyWaitsForAHaltedCpu() {
        try (RestlessProgram program = new RestlessProgram(tier, """
                    inc qword [abs 0x80000]
                    sti
                    hlt
                handler:
                    mov rax, [abs 0x80000]
                    out 0, al
                """)) {
            CompletableFuture<long[]> run = CompletableFuture.supplyAsync(program::run);
            while (program.get(DATA) == 0) {
                program.moveAll();
            }
            for (int i = 0; i < 1000; i++) {
                program.moveOne();
            }
            program.cpu().setInterruptPending(true);
            assertThat(run.join()[RAX]).isEqualTo(1);
        }
    }

    @Test
    void aZeroPageIsAskedForOnceAndShowsWhatADeviceWritesThere() {
        try (RestlessProgram program = new RestlessProgram(tier, """
                    mov esi, 0x80000
                    mov ecx, 1000
                again:
                    add rbx, [rsi]
                    add rbx, [rsi + 8]
                    loop again
                    mov rax, [rsi]
                    out 1, al
                    mov rdx, [rsi]
                    out 0, al
                """)) {
            program.device = () -> program.writeByDma(DATA, 7);
            long[] registers = program.run();
            assertThat(registers[RBX]).isZero();
            assertThat(registers[RDX]).isEqualTo(7);
            assertThat(program.questions).isLessThan(50);
        }
    }

    @Test
    void aStringInstructionStopsSoonAfterACancellationFromTheBus() {
        try (Program program = new Program(tier, "mov edi, 0x100000\n mov ecx, 0x100000\n rep stosb") {
            @Override
            public long hostAddress(long page, boolean forWriting) {
                if (page == 0x104000) {
                    cpu().cancel();
                }
                return super.hostAddress(page, forWriting);
            }
        }) {
            assertThat(program.run()[CpuState.RDI]).isEqualTo(0x105000);
        }
    }

    @Test
    void codeRunsFromRomAtTheResetVectorAndCannotChangeIt() {
        // mov al, 5; lock add [cs:0xffff], al; mov al, [cs:0xffff]; out 0, al
        byte[] code = HexFormat.of().parseHex("b005f02e0006ffff2ea0ffffe600002a");
        MemorySegment rom = Arena.ofAuto().allocate(4096, 4096);
        MemorySegment.copy(code, 0, rom, ValueLayout.JAVA_BYTE, 0xff0, code.length);
        try (BareMachine machine = new BareMachine(tier.tiers(), 4096) {
            @Override
            public long hostAddress(long page, boolean forWriting) {
                return page == 0xffff_f000L && !forWriting ? rom.address() : super.hostAddress(page, forWriting);
            }
        }) {
            machine.runToPortWrite();
            assertThat(machine.cpu().state().registers[RAX]).isEqualTo(42);
        }
    }

    @Test
    void pageTablesMayBeInRom() {
        try (Program program = new Program(tier, "mov qword [abs 0x80000], 3\n mov rax, [abs 0x80000]\n out 0, al") {
            @Override
            public long hostAddress(long page, boolean forWriting) {
                return forWriting && page < 0x5000 ? NOT_RAM : super.hostAddress(page, forWriting);
            }
        }) {
            assertThat(program.run()[RAX]).isEqualTo(3);
            assertThat(program.mmioWrites).as("the accessed bits").isNotEmpty();
        }
    }

    private static void assertSameAsAtRest(RestlessProgram program, long[] registers, int turns) {
        program.moveAll();
        try (Program still = new Program(Tier.INTERPRETED, BUSY.formatted(turns))) {
            assertThat(registers).isEqualTo(still.run());
            assertThat(program.mmioWrites).hasSize(turns).isEqualTo(still.mmioWrites);
            assertThat(program.mmioReads).isEqualTo(turns);
            assertThat(program.ram().mismatch(still.ram()))
                    .as("the first difference")
                    .isEqualTo(-1);
        }
    }
}
