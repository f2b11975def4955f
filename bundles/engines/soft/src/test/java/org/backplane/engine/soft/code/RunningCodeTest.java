package org.backplane.engine.soft.code;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.engine.CpuState.RAX;
import static org.backplane.api.engine.CpuState.RBX;
import static org.backplane.api.engine.CpuState.RCX;
import static org.backplane.api.engine.CpuState.RDX;
import static org.backplane.api.engine.CpuState.RSI;
import static org.backplane.api.engine.CpuState.RSP;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.backplane.api.engine.Cpu;
import org.backplane.engine.soft.cpu.Rflags;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What can come between the instructions of code that is running: faults, interrupts, and other threads. */
@ParameterizedClass
@EnumSource
@Timeout(value = 2, unit = TimeUnit.MINUTES, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RunningCodeTest {
    @Parameter
    Tier tier;

    @Test
    void aFaultAmongNeighbouringStoresShowsExactlyThoseBeforeIt() {
        try (Program program = new Program(tier, """
                    mov PTE(2), 0
                    mov esi, $$ + 4096
                again:
                    mov [rsi], rsi
                    inc rbx
                    mov [rsi + 8], rsi
                    cmp rbx, rbx
                culprit:
                    mov [rsi + 32], rsi
                    inc rbx
                    add esi, 32
                    jmp again
                handler:
                    mov rax, [rsp + 8]
                    sub rax, culprit
                    mov rcx, [rsp + 24]
                    mov rdx, cr2
                    out 0, al
                """)) {
            long[] registers = program.run();
            long hole = Program.ORIGIN + 2 * 4096;
            assertThat(registers[RAX])
                    .as("distance from the faulting instruction")
                    .isZero();
            assertThat(registers[RCX] & Rflags.ARITHMETIC).isEqualTo(Rflags.ZF | Rflags.PF);
            assertThat(registers[RDX]).isEqualTo(hole);
            assertThat(registers[RBX]).isEqualTo(2 * 127 + 1);
            assertThat(program.get(hole - 24)).isEqualTo(registers[RSI]).isEqualTo(hole - 32);
        }
    }

    @Test
    void aStackFrameMayAlwaysCrossAPage() {
        try (Program program = new Program(tier, """
                    sub rsp, 4096 - 8
                    mov ecx, 20000
                again:
                    push rcx
                    push 1
                    pop rax
                    pop rdx
                    add rbx, rdx
                    sub rbx, rax
                    loop again
                    out 0, al
                """)) {
            assertThat(program.run()[RBX]).isEqualTo(19999L * 20000 / 2);
        }
    }

    @Test
    void anInstructionWhoseSecondPageIsMissingFaultsAtItsStart() {
        try (Program program = new Program(tier, """
                    mov PTE(2), 0
                    jmp culprit
                handler:
                    mov rax, [rsp + 8]
                    mov rdx, cr2
                    out 0, al
                page 1, 4094
                culprit:
                    mov ebx, 1
                """)) {
            long[] registers = program.run();
            assertThat(registers[RAX]).isEqualTo(Program.ORIGIN + 2 * 4096 - 2);
            assertThat(registers[RDX]).isEqualTo(Program.ORIGIN + 2 * 4096);
        }
    }

    @Test
    void codeTooLongForOneMethodStillRuns() {
        try (Program program = new Program(tier, """
                    mov ecx, 100
                again:
                %rep 8
                    times 20 rcl qword [abs 0x80000], cl
                    times 5 fxsave [abs 0x81000]
                    inc rbx
                    jnz $ + 2
                %endrep
                    dec ecx
                    jnz again
                    out 0, al
                """)) {
            assertThat(program.run()[RBX]).isEqualTo(800);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"jmp again", "lea rax, [again]\n jmp rax", "push again\n ret", "jmp far_away"})
    void anotherThreadInterruptsAnEndlessLoop(String backEdge) {
        try (Program program = new Program(tier, """
                    sti
                again:
                    inc qword [abs 0x80000]
                    %s
                page 1
                far_away:
                    jmp again
                """.formatted(backEdge))) {
            CompletableFuture<long[]> run = CompletableFuture.supplyAsync(program::run);
            while (program.get(0x80000) < 1000) {
                LockSupport.parkNanos(100_000);
            }
            program.cpu().setInterruptPending(true);
            assertThat(run.join()[RSP])
                    .as("the stack, with the interrupt's frame")
                    .isLessThan(Program.STACK_TOP);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4090, 4095})
    void anInterruptWaitsForTheInstructionAfterSti(int offset) {
        try (Program program = new Program(tier, """
                    out 1, al
                    jmp start
                page 1, %d
                start:
                    sti
                    inc ebx
                    inc ebx
                    hlt
                """.formatted(offset))) {
            program.device = () -> program.cpu().setInterruptPending(true);
            assertThat(program.run()[RBX]).isEqualTo(1);
        }
    }

    @Test
    void anInstructionThatIsNotImplementedIsLoggedAndUndefined() {
        try (Program program = new Program(tier, "vzeroupper")) {
            assertThat(program.get(program.run()[RSP])).isEqualTo(Program.ORIGIN + 8);
            assertThat(program.log).containsExactly("instruction not implemented at 0x10008: vzeroupper (c5 f8 77)");
        }
    }

    @Test
    void anExceptionWithoutAnIdtIsATripleFault() {
        try (Program program = new Program(tier, "lidt [abs 0x80000]\n ud2")) {
            assertThat(program.cpu().run()).isEqualTo(Cpu.Exit.TRIPLE_FAULT);
        }
    }

    @Test
    void aStepRunsOneInstruction() {
        try (Program program = new Program(tier, "again: inc ebx\n inc ebx\n jmp again")) {
            for (int i = 0; i < 31; i++) {
                assertThat(program.cpu().step()).isEqualTo(Cpu.Exit.STEPPED);
            }
            assertThat(program.cpu().state().registers[RBX]).isEqualTo(21);
        }
    }
}
