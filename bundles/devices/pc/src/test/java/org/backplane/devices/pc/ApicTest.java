package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.backplane.api.board.LocalApic;
import org.junit.jupiter.api.Test;

class ApicTest extends OnTheBoard {
    private static final int TPR = 0x80;
    private static final int LDR = 0xd0;
    private static final int DFR = 0xe0;
    private static final int ESR = 0x280;
    private static final int ICR = 0x300;
    private static final int DESTINATION = 0x310;
    private static final int LVT_TIMER = 0x320;
    private static final int INITIAL_COUNT = 0x380;
    private static final int CURRENT_COUNT = 0x390;
    private static final int DIVIDE = 0x3e0;
    private static final int SELF = 1 << 18;
    private static final int LOGICAL = 1 << 11;
    private static final int MASKED = 1 << 16;
    private static final int PERIODIC = 1 << 17;
    private static final int DEADLINE = 2 << 17;
    private static final int BY_1 = 0b1011;

    private LocalApic role() {
        return bench.role(LocalApic.class);
    }

    private void enable(int cpu, int format, int logicalId) {
        bench.actAsCpu(cpu);
        apic(APIC_SVR, 0x1ff);
        apic(DFR, format);
        apic(LDR, logicalId << 24);
        bench.actAsCpu(0);
    }

    private List<Integer> send(int destination, int command) {
        apic(DESTINATION, destination << 24);
        apic(ICR, command);
        return List.of(takeInterrupt(0), takeInterrupt(1));
    }

    @Test
    void eachCpuFindsItsOwnApic() {
        assertThat(apic(0x20)).isZero();
        assertThat(role().readMsr(0, LocalApic.IA32_APIC_BASE)).isEqualTo(0xfee0_0900L);
        bench.actAsCpu(1);
        assertThat(apic(0x20)).isEqualTo(1 << 24);
        assertThat(role().readMsr(1, LocalApic.IA32_APIC_BASE)).isEqualTo(0xfee0_0800L);
    }

    @Test
    void x2ApicModeIsRefused() {
        assertThat(role().writeMsr(0, LocalApic.IA32_APIC_BASE, 0xfee0_0d00L)).isFalse();
    }

    @Test
    void onlyAHigherClassInterruptsAHandler() {
        apic(ICR, SELF | 0x41);
        assertThat(takeInterrupt(0)).isEqualTo(0x41);
        apic(ICR, SELF | 0x4f);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        apic(ICR, SELF | 0xff);
        assertThat(takeInterrupt(0)).isEqualTo(0xff);
        assertThat(apic(0xa0)).isEqualTo(0xf0);
        apic(APIC_EOI, 0);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        apic(APIC_EOI, 0);
        assertThat(takeInterrupt(0)).isEqualTo(0x4f);
    }

    @Test
    void theTaskPriorityHoldsBackItsClass() {
        apic(TPR, 0x40);
        apic(ICR, SELF | 0x4f);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        assertThat(apic(0x220)).isEqualTo(1 << 0xf);
        role().setTaskPriority(0, 0x3f);
        assertThat(takeInterrupt(0)).isEqualTo(0x4f);
    }

    @Test
    void theStartUpSequenceReachesTheOtherCpuAlone() {
        send(1, 0xc500);
        send(1, 0x8500);
        send(1, 0x0699);
        send(0, 3 << 18 | 0x400);
        assertThat(bench.cpu(1).takeSignals()).containsExactly("init", "start-up 153", "nmi");
        assertThat(bench.cpu(0).takeSignals()).isEmpty();
    }

    @Test
    void initResetsAnApicButForItsId() {
        enable(1, -1, 2);
        send(1, 0x4500);
        bench.actAsCpu(1);
        assertThat(List.of(apic(0x20), apic(APIC_SVR), apic(LDR))).containsExactly(1 << 24, 0xff, 0);
    }

    @Test
    void flatAndClusterDestinationsSelectByBits() {
        enable(0, -1, 0x01);
        enable(1, -1, 0x20);
        assertThat(send(0x22, LOGICAL | 0x40)).containsExactly(-1, 0x40);
        enable(0, 0, 0x11);
        enable(1, 0, 0x21);
        assertThat(send(0x13, LOGICAL | 0x50)).containsExactly(0x50, -1);
        assertThat(send(0xff, LOGICAL | 0x60)).containsExactly(0x60, 0x60);
    }

    @Test
    void lowestPriorityGoesToOneCpu() {
        enable(0, -1, 1);
        enable(1, -1, 2);
        apic(TPR, 0x10);
        role().deliver(0xfee0_3004L, 0x140);
        assertThat(List.of(takeInterrupt(0), takeInterrupt(1))).containsExactly(-1, 0x40);
    }

    @Test
    void aSoftwareDisabledApicTakesNoVectorAndMasksItsTable() {
        apic(APIC_SVR, 0xff);
        apic(LVT_TIMER, 0x40);
        assertThat(apic(LVT_TIMER)).isEqualTo(MASKED | 0x40);
        assertThat(apic(0x350)).isEqualTo(MASKED | 0x700);
        assertThat(send(0, 0x40)).containsExactly(-1, -1);
    }

    @Test
    void anIllegalVectorIsAnError() {
        apic(0x370, 0xfe);
        assertThat(send(0, 0x05)).containsExactly(0xfe, -1);
        apic(ESR, 0);
        assertThat(apic(ESR)).isEqualTo(0x60);
    }

    @Test
    void aOneShotCountsDownAtTheDividedRate() {
        apic(LVT_TIMER, 0x40);
        apic(DIVIDE, 0b0011);
        apic(INITIAL_COUNT, 1000);
        advance(16 * 1000 - 1);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        assertThat(apic(CURRENT_COUNT)).isEqualTo(1);
        advance(1);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
        apic(APIC_EOI, 0);
        advance(1_000_000);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        assertThat(apic(CURRENT_COUNT)).isZero();
    }

    @Test
    void aPeriodicTimerKeepsItsPhaseWhileMasked() {
        apic(LVT_TIMER, MASKED | PERIODIC | 0x40);
        apic(DIVIDE, BY_1);
        apic(INITIAL_COUNT, 1_000_000);
        advance(5_250_000);
        apic(LVT_TIMER, PERIODIC | 0x40);
        assertThat(apic(CURRENT_COUNT)).isEqualTo(750_000);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        for (long wait : new long[] {750_000, 1_000_000}) {
            advance(wait);
            assertThat(takeInterrupt(0)).isEqualTo(0x40);
            apic(APIC_EOI, 0);
        }
    }

    @Test
    void aNewDivisorKeepsTheCount() {
        apic(DIVIDE, BY_1);
        apic(INITIAL_COUNT, -1);
        advance(0xff);
        apic(DIVIDE, 0);
        advance(0x200);
        assertThat(apic(CURRENT_COUNT)).isEqualTo(0xffff_fe00);
    }

    @Test
    void aDeadlineFiresOnceAndThenReadsZero() {
        apic(LVT_TIMER, DEADLINE | 0x40);
        role().writeMsr(0, LocalApic.IA32_TSC_DEADLINE, 5000);
        advance(4999);
        assertThat(role().readMsr(0, LocalApic.IA32_TSC_DEADLINE)).isEqualTo(5000);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        advance(1);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
        assertThat(role().readMsr(0, LocalApic.IA32_TSC_DEADLINE)).isZero();
    }

    @Test
    void aDeadlineInThePastFiresAtOnce() {
        apic(LVT_TIMER, DEADLINE | 0x40);
        advance(10);
        role().writeMsr(0, LocalApic.IA32_TSC_DEADLINE, 1);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
    }

    @Test
    void leavingDeadlineModeDisarms() {
        apic(LVT_TIMER, DEADLINE | 0x40);
        role().writeMsr(0, LocalApic.IA32_TSC_DEADLINE, 5000);
        apic(LVT_TIMER, 0x40);
        advance(10_000);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
    }

    @Test
    void aReplacementKeepsWhatIsPendingAndWhatIsArmed() {
        apic(LVT_TIMER, 0x50);
        apic(INITIAL_COUNT, 1000);
        apic(ICR, SELF | 0x40);
        bench.reload("apic0");
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
        advance(2000);
        assertThat(takeInterrupt(0)).isEqualTo(0x50);
    }
}
