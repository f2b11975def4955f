package org.backplane.engine.soft;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.code.Handlers;
import org.backplane.engine.soft.code.Tiers;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** States that come from a file, and so may be anything. */
class CpuStateTest {
    private static final int RAM_SIZE = 64 << 10;

    private final Random random = new Random(1);

    @AutoClose
    private final BareMachine machine = new BareMachine(Tiers.interpreting(new Handlers()), RAM_SIZE);

    static Stream<Arguments> impossibleStates() {
        return Stream.of(
                broken("CR4", state -> state.cr4 = 1 << 18),
                broken("CR3", state -> state.cr3 = -1),
                broken("without protection", state -> state.cr0 = 1L << 31),
                broken("EFER.LMA", state -> state.efer = 0x500),
                broken("RFLAGS.VM", state -> state.rflags = 1 << 17),
                broken("IDT", state -> state.idtr = new CpuState.Table(0, -1)),
                broken("selector", state -> state.tr = new CpuState.Segment(-1, 0, 0, 0)),
                broken("3 PDPTEs", state -> state.pdptes = new long[3]),
                broken("MSR 0x1234", state -> state.msrs.add(new CpuState.Msr(0x1234, 1))));
    }

    private static Arguments broken(String cause, Consumer<CpuState> damage) {
        return Arguments.of(cause, damage);
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("impossibleStates")
    void anImpossibleStateIsRefusedAndChangesNothing(String cause, Consumer<CpuState> damage) {
        CpuState before = machine.cpu().state();
        CpuState state = new CpuState();
        state.rip = 1;
        damage.accept(state);
        assertThatThrownBy(() -> machine.cpu().setState(state))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
        assertThat(machine.cpu().state()).usingRecursiveComparison().isEqualTo(before);
    }

    @Test
    void anInitThatHasArrivedIsInTheState() {
        CpuState state = new CpuState();
        state.rip = 1;
        machine.cpu().setState(state);
        machine.cpu().init();
        assertThat(machine.cpu().state().rip).isEqualTo(0xfff0);
    }

    @Test
    void theSelectorsOfTheLastX87InstructionAreInTheState() {
        machine.ram().copyFrom(MemorySegment.ofArray(new byte[] {(byte) 0xd9, 0x07})); // fld dword [bx]
        CpuState state = new CpuState();
        state.cs = new CpuState.Segment(5, 0, 0xffff, 0x9b);
        state.rip = 0;
        state.fpuDataSelector = 7;
        machine.cpu().setState(state);
        assertThat(machine.cpu().state().fpuDataSelector).isEqualTo(7);
        machine.cpu().step();
        machine.changeCpu();
        assertThat(machine.cpu().state().fpuCodeSelector).isEqualTo(5);
    }

    @Test
    void anyStateThatIsAcceptedRunsAndLeadsToOneThatIsAccepted() {
        int moved = 0;
        for (int round = 0; round < Integer.getInteger("rounds", 400); round++) {
            byte[] memory = new byte[RAM_SIZE];
            random.nextBytes(memory);
            machine.ram().copyFrom(MemorySegment.ofArray(memory));
            CpuState state = wildState();
            machine.cpu().setState(state);
            for (int i = 0; i < 5; i++) {
                machine.cpu().step();
            }
            machine.changeCpu();
            moved += machine.cpu().state().rip != state.rip ? 1 : 0;
        }
        assertThat(moved).as("the states in which something ran").isGreaterThan(40);
    }

    private CpuState wildState() {
        CpuState state = new CpuState();
        int mode = random.nextInt(5);
        state.cr0 = (wild() & 0x6005_003eL) | (mode > 0 ? 1 : 0) | (mode > 2 ? 1L << 31 : 0);
        state.cr4 = (random.nextLong() & 0x31_07fcL) | (mode == 4 ? 0x20 : 0);
        state.efer = (random.nextLong() & 0x801) | (mode == 4 ? 0x500 : 0);
        state.rflags = random.nextLong() & (mode == 2 ? -1 : ~(1 << 17));
        state.cr3 = 0x1000;
        for (long table = 0x1000; table < 0x5000; table += 0x1000) {
            machine.ram().set(ValueLayout.JAVA_LONG, table, table == 0x4000 ? 7 : table + 0x1007);
        }
        state.pdptes = random.nextBoolean() ? new long[0] : new long[] {0x3001, wild(), wild(), wild()};
        state.rip = wild();
        for (long[] registers : List.of(state.registers, state.debugRegisters)) {
            Arrays.setAll(registers, _ -> wild());
        }
        state.es = wildSegment();
        state.cs = wildSegment();
        state.ss = wildSegment();
        state.ds = wildSegment();
        state.fs = wildSegment();
        state.ldtr = wildSegment();
        state.tr = wildSegment();
        state.gdtr = new CpuState.Table(wild(), (char) wild());
        state.idtr = new CpuState.Table(wild(), (char) wild());
        machine.cpu().state().msrs.forEach(msr -> state.msrs.add(new CpuState.Msr(msr.index(), wild())));
        random.nextBytes(state.fpu);
        state.pendingDebugTrap = random.nextInt(8) == 0 ? random.nextInt() : 0;
        state.debugShadow = random.nextBoolean();
        state.interruptShadow = random.nextBoolean();
        return state;
    }

    private CpuState.Segment wildSegment() {
        return new CpuState.Segment(
                (char) wild(), random.nextBoolean() ? 0 : wild(), random.nextBoolean() ? -1 : (int) wild(), (char)
                        random.nextInt());
    }

    /** Mostly an address in the first page, since little else leads anywhere. */
    private long wild() {
        return random.nextInt(4) == 0 ? random.nextLong() >> random.nextInt(64) : random.nextInt(4096);
    }
}
