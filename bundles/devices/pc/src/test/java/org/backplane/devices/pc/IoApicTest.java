package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.bench.Bench;
import org.junit.jupiter.api.Test;

class IoApicTest extends OnTheBoard {
    private static final int REMOTE_IRR = 1 << 14;
    private static final int LEVEL = 1 << 15;
    private static final int MASKED = 1 << 16;

    private static int entry(int input) {
        return 0x10 + 2 * input;
    }

    @Test
    void itHas24MaskedInputs() {
        assertThat(ioApic(1)).isEqualTo(0x17_0020);
        assertThat(ioApic(entry(23))).isEqualTo(MASKED);
        assertThat(ioApic(entry(24))).isZero();
    }

    @Test
    void theTimerArrivesOnInput2() {
        ioApic(entry(0), 0x40);
        ioApic(entry(2), 0x50);
        pulse(0);
        assertThat(bench.takeMessages()).containsExactly(new Bench.Message(0xfee0_0000L, 0x50));
    }

    @Test
    void anEntryNamesItsDestination() {
        ioApic(entry(5) + 1, 0x03 << 24);
        ioApic(entry(5), 0x940);
        pulse(5);
        assertThat(bench.takeMessages()).containsExactly(new Bench.Message(0xfee0_3004L, 0x140));
    }

    @Test
    void unmaskingSendsAHeldLevelButNoEdge() {
        bench.setInterrupt(5, true);
        bench.setInterrupt(20, true);
        ioApic(entry(5), 0x50);
        ioApic(entry(20), LEVEL | 0x40);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
    }

    @Test
    void aLevelInterruptsAgainAfterEachEndOfInterruptUntilItFalls() {
        ioApic(entry(20), LEVEL | 0x40);
        bench.setInterrupt(20, true);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
        assertThat(ioApic(entry(20))).isEqualTo(LEVEL | REMOTE_IRR | 0x40);
        apic(APIC_EOI, 0);
        assertThat(takeInterrupt(0)).isEqualTo(0x40);
        bench.setInterrupt(20, false);
        apic(APIC_EOI, 0);
        assertThat(takeInterrupt(0)).isEqualTo(-1);
        assertThat(ioApic(entry(20))).isEqualTo(LEVEL | 0x40);
    }

    @Test
    void theEoiRegisterAndASwitchToEdgeBothClearRemoteIrr() {
        ioApic(entry(20), LEVEL | 0x40);
        pulse(20);
        pulse(20);
        assertThat(bench.takeMessages()).hasSize(1);
        bench.writeMmio(0xfec0_0040L, 4, 0x40);
        pulse(20);
        assertThat(bench.takeMessages()).hasSize(1);
        ioApic(entry(20), MASKED | 0x40);
        assertThat(ioApic(entry(20))).isEqualTo(MASKED | 0x40);
    }
}
