package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PitTest extends OnTheBoard {
    private static final Crystal CLOCK = new Crystal(1_193_182);
    private static final int CONTROL = 0x43;

    private void program(int channel, int mode, int count) {
        out(CONTROL, channel << 6 | 0x30 | mode << 1);
        out(0x40 + channel, count & 0xff, count >> 8);
    }

    private int count(int channel) {
        return in(0x40 + channel) | in(0x40 + channel) << 8;
    }

    private void tick(long ticks) {
        advance(CLOCK.nanosFor(CLOCK.ticksIn(bench.now()) + ticks) - bench.now());
    }

    private boolean output2() {
        return (in(0x61) & 0x20) != 0;
    }

    @Test
    void itIsSilentUntilProgrammed() {
        advance(Crystal.SECOND);
        assertThat(bench.edges(0)).isZero();
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "1, 0", "2, 1000", "3, 1000", "4, 1", "5, 0", "6, 1000"})
    void eachModeInterruptsAsOftenAsItShould(int mode, int interrupts) {
        program(0, mode, 1193);
        advance(Crystal.SECOND);
        assertThat(bench.edges(0)).isEqualTo(interrupts);
    }

    @Test
    void aCountOfZeroIsTheLongest() {
        program(0, 0, 0);
        tick(0xffff);
        assertThat(bench.edges(0)).isZero();
        tick(1);
        assertThat(bench.edges(0)).isOne();
    }

    @Test
    void anAbsurdRateIsPaced() {
        program(0, 2, 2);
        advance(10_000_000);
        assertThat(bench.edges(0)).isEqualTo(200);
    }

    @Test
    void aControlWordStopsTheCounter() {
        program(0, 2, 100);
        out(CONTROL, 0x30);
        tick(1000);
        assertThat(bench.edges(0)).isZero();
    }

    @Test
    void aNewCountWaitsForTheEndOfThePeriod() {
        program(0, 2, 1000);
        tick(400);
        out(0x40, 100, 0);
        assertThat(count(0)).isEqualTo(600);
        tick(630);
        assertThat(count(0)).isEqualTo(70);
        tick(70);
        assertThat(bench.edges(0)).isEqualTo(2);
    }

    @Test
    void aLatchHoldsItsCountUntilItIsRead() {
        program(0, 0, 1000);
        tick(10);
        out(CONTROL, 0);
        tick(10);
        out(CONTROL, 0);
        assertThat(List.of(count(0), count(0))).containsExactly(990, 980);
    }

    @Test
    void readBackGivesTheStatusBeforeTheCount() {
        program(1, 3, 1000);
        tick(10);
        out(CONTROL, 0xc4);
        assertThat(in(0x41)).isEqualTo(0xb6);
        assertThat(count(1)).isEqualTo(980);
    }

    @Test
    void itCountsInDecimal() {
        out(CONTROL, 0x71);
        out(0x41, 0x00, 0x10);
        tick(1);
        assertThat(count(1)).isEqualTo(0x0999);
    }

    @Test
    void aLowGateHoldsCounter2() {
        program(2, 0, 100);
        tick(500);
        out(0x61, 1);
        tick(99);
        assertThat(output2()).isFalse();
        tick(1);
        assertThat(output2()).isTrue();
    }

    @Test
    void aRisingGateTriggersAOneShot() {
        program(2, 1, 100);
        assertThat(output2()).isTrue();
        out(0x61, 1, 0);
        assertThat(output2()).isFalse();
        tick(100);
        assertThat(output2()).isTrue();
    }

    @Test
    void theRefreshBitToggles() {
        int before = in(0x61);
        tick(18);
        assertThat(in(0x61) ^ before).isEqualTo(0x10);
    }
}
