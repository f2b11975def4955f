package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.board.ExternalInterrupts;
import org.backplane.api.board.LocalApic;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PicTest extends OnTheBoard {
    private static final int MASTER = 0x20;
    private static final int SLAVE = 0xa0;
    private static final int EOI = 0x20;

    @BeforeEach
    void initialize() {
        initialize(0x01);
    }

    private void initialize(int icw4) {
        out(MASTER, 0x11);
        out(MASTER + 1, 0x30, 0x04, icw4);
        out(SLAVE, 0x11);
        out(SLAVE + 1, 0x38, 0x02, 0x01);
    }

    @Test
    void aResetMasksEveryInputAndRestoresTheVectorsOfABios() {
        bench.machine().reset();
        pulse(3);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        out(MASTER + 1, 0);
        assertThat(takeInterrupt(0)).isEqualTo(0x0b);
    }

    @Test
    void onlyTheBootCpuHearsIt() {
        pulse(3);
        assertThat(takeInterrupt(1)).isEqualTo(-1);
        assertThat(takeInterrupt(0)).isEqualTo(0x33);
    }

    @Test
    void anInputInServiceHoldsBackLessUrgentOnes() {
        pulse(4);
        assertThat(takeInterrupt(0)).isEqualTo(0x34);
        pulse(5);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        pulse(3);
        assertThat(takeInterrupt(0)).isEqualTo(0x33);
        out(MASTER, EOI);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        out(MASTER, 0x60 | 4);
        assertThat(takeInterrupt(0)).isEqualTo(0x35);
    }

    @Test
    void theSlaveNeedsAnEndOfInterruptOnBothChips() {
        pulse(10);
        pulse(11);
        assertThat(takeInterrupt(0)).isEqualTo(0x3a);
        out(SLAVE, EOI);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        out(MASTER, EOI);
        assertThat(takeInterrupt(0)).isEqualTo(0x3b);
    }

    @Test
    void specialFullyNestedModeLetsTheSlaveInterruptItself() {
        initialize(0x11);
        pulse(11);
        assertThat(takeInterrupt(0)).isEqualTo(0x3b);
        pulse(10);
        assertThat(takeInterrupt(0)).isEqualTo(0x3a);
    }

    @Test
    void aHeldInputInterruptsAgainOnlyIfItIsLevelTriggered() {
        out(0x4d0, 1 << 5);
        bench.setInterrupt(4, true);
        bench.setInterrupt(5, true);
        List<Integer> vectors = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            vectors.add(takeInterrupt(0));
            out(MASTER, EOI);
        }
        assertThat(vectors).containsExactly(0x34, 0x35, 0x35);
        bench.setInterrupt(5, false);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
    }

    @Test
    void theBoardsOwnInputsStayEdgeTriggered() {
        bench.writePort(0x4d0, 2, 0xffff);
        assertThat(bench.readPort(0x4d0, 2)).isEqualTo(0xdef8);
    }

    @Test
    void anAcknowledgementWithoutARequestIsSpurious() {
        assertThat(bench.role(ExternalInterrupts.class).acknowledge()).isEqualTo(0x37);
        out(MASTER, 0x0b);
        assertThat(in(MASTER)).isZero();
    }

    @Test
    void automaticEndOfInterruptPutsNothingInService() {
        initialize(0x03);
        pulse(3);
        pulse(4);
        assertThat(List.of(takeInterrupt(0), takeInterrupt(0))).containsExactly(0x33, 0x34);
    }

    @Test
    void rotationMakesTheServedInputTheLeastUrgent() {
        pulse(3);
        takeInterrupt(0);
        out(MASTER, 0xa0);
        pulse(3);
        pulse(6);
        assertThat(takeInterrupt(0)).isEqualTo(0x36);
    }

    @Test
    void specialMaskModeLetsLessUrgentInputsThrough() {
        pulse(3);
        takeInterrupt(0);
        out(MASTER + 1, 1 << 3);
        out(MASTER, 0x68);
        pulse(6);
        assertThat(takeInterrupt(0)).isEqualTo(0x36);
    }

    @Test
    void aPollAcknowledges() {
        pulse(5);
        assertThat(in(MASTER)).isEqualTo(1 << 5);
        out(MASTER, 0x0c);
        assertThat(in(MASTER)).isEqualTo(0x85);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
    }

    @Test
    void aMaskedLint0CutsItOffAndADisabledApicDoesNot() {
        apic(0x350, 0x1_0700);
        pulse(3);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        bench.role(LocalApic.class).writeMsr(0, LocalApic.IA32_APIC_BASE, 0xfee0_0000L);
        assertThat(takeInterrupt(0)).isEqualTo(0x33);
    }
}
