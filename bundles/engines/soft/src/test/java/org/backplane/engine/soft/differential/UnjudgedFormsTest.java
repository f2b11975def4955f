package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.api.engine.CpuState.RAX;
import static org.backplane.api.engine.CpuState.RBX;
import static org.backplane.api.engine.CpuState.RCX;
import static org.backplane.api.engine.CpuState.RDX;

import com.github.icedland.iced.x86.asm.CodeAssembler;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The user-mode forms that no oracle judges, by the manuals, in the interpreter (0) and the translator (1). */
@ParameterizedClass
@ValueSource(ints = {0, 1})
class UnjudgedFormsTest {
    private static final int INVALID_OPCODE = 6;
    private static final int GENERAL_PROTECTION = 13;

    private final int threshold;

    UnjudgedFormsTest(int threshold) {
        this.threshold = threshold;
    }

    @Test
    void rdrandFillsItsOperandAndSetsOnlyTheCarry() {
        Snapshot end = run(a -> {
            a.rdrand(rax);
            a.rdrand(rbx);
            a.rdrand(ecx);
            a.rdrand(dx);
        });
        assertThat(end.general(RAX)).isNotIn(-1L, end.general(RBX));
        assertThat(end.general(RCX) >>> 32).isZero();
        assertThat(end.general(RDX) >> 16).isEqualTo(-1);
        assertThat(end.registers().getLong(Snapshot.RFLAGS) & 0x8d5).isEqualTo(1);
    }

    @Test
    void theTimeStampCounterComesInTwoHalvesWithTheUpperBitsClear() {
        for (Snapshot end : new Snapshot[] {run(CodeAssembler::rdtsc), run(CodeAssembler::rdtscp)}) {
            assertThat((end.general(RAX) | end.general(RDX)) >>> 32).isZero();
        }
        assertThat(run(CodeAssembler::rdtscp).general(RCX)).isZero();
    }

    @Test
    void segmentBasesReadBackAndTakeEffectAtOnce() {
        Snapshot end = run(a -> {
            a.rdgsbase(rdx);
            a.mov(rax, -1L << 32 | AddressSpace.DATA);
            a.wrfsbase(eax);
            a.mov(qword_ptr(8).fs(), rdx);
            a.rdfsbase(rbx);
            a.wrgsbase(rax);
            a.rdgsbase(ecx);
        });
        assertThat(end.data().getLong(8)).isEqualTo(AddressSpace.GS_BASE);
        assertThat(end.general(RBX)).isEqualTo(AddressSpace.DATA);
        assertThat(end.general(RCX)).isEqualTo(AddressSpace.DATA);
    }

    @Test
    void aBaseThatIsNotCanonicalFaults() {
        Snapshot end = run(a -> {
            a.shl(rax, 63);
            a.wrgsbase(rax);
        });
        assertThat(end.vector()).isEqualTo(GENERAL_PROTECTION);
    }

    @Test
    void whatCpuidDoesNotOfferIsAnInvalidOpcode() {
        assertThat(run(a -> a.vaddps(xmm0, xmm1, xmm2)).vector()).isEqualTo(INVALID_OPCODE);
        assertThat(run(a -> a.extrq(xmm0, xmm1)).vector()).isEqualTo(INVALID_OPCODE);
        assertThat(run(a -> a.ud0(eax, ecx)).vector()).isEqualTo(INVALID_OPCODE);
    }

    @Test
    void theHintsOfLaterCpusDoNothing() {
        Snapshot end = run(a -> {
            a.endbr64();
            a.rdsspq(rax);
            a.prefetchw(mem_ptr(rax));
            a.db(0x0f, 0x1a, 0x00); // BNDLDX
        });
        assertThat(end.completed()).isTrue();
        assertThat(end.general(RAX)).isEqualTo(-1);
    }

    /** Starts with all ones in the first four registers. */
    private Snapshot run(Consumer<CodeAssembler> code) {
        CodeAssembler a = new CodeAssembler(64);
        code.accept(a);
        Snapshot start = new StateMaker(new SplittableRandom(Rig.SEED), Mode.LONG).plain();
        for (int register = RAX; register <= RBX; register++) {
            start.setGeneral(register, -1);
        }
        try (GuestCpu cpu = new GuestCpu(Tiers.translatingAtOnce(new Handlers(), threshold))) {
            return cpu.run(Rig.page(Monitor.assemble(a, Mode.LONG.entry())), start);
        }
    }
}
