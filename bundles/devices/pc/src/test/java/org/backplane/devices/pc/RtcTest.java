package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.backplane.devices.pc.rtc.RtcType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RtcTest extends OnTheBoard {
    private static final int IRQ = 8;
    private static final int A = 0x0a;
    private static final int B = 0x0b;
    private static final int C = 0x0c;

    @Override
    Bench.Builder setUp() {
        return Bench.builder().device(new RtcType(), "time=2099-12-31T23:59:58");
    }

    private int get(int index) {
        out(0x70, index);
        return in(0x71);
    }

    private void set(int index, int value) {
        out(0x70, index);
        out(0x71, value);
    }

    private String time() {
        return "%02x%02x-%02x-%02xT%02x:%02x:%02x".formatted(get(0x32), get(9), get(8), get(7), get(4), get(2), get(0));
    }

    private void seconds(long seconds) {
        bench.advance(Duration.ofSeconds(seconds));
    }

    @Test
    void itStartsAtTheHostsTimeInUtc() {
        LocalDateTime before = LocalDateTime.now(ZoneOffset.UTC).withNano(0);
        restartWith(Bench.builder().device(new RtcType()));
        assertThat(LocalDateTime.parse(time())).isBetween(before, LocalDateTime.now(ZoneOffset.UTC));
    }

    @Test
    void aBadTimeIsRefusedWithAnExample() {
        assertThatThrownBy(() -> Bench.of(new RtcType(), "time=noon"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("2030-01-31T12:00:00");
    }

    @Test
    void secondsCarryIntoTheCenturyAndTheWeekday() {
        assertThat(get(6)).isEqualTo(5);
        seconds(2);
        assertThat(time()).isEqualTo("2100-01-01T00:00:00");
        assertThat(get(6)).isEqualTo(6);
    }

    @Test
    void theClockStandsWhileItIsSet() {
        set(B, 0x82);
        set(8, 0x02);
        seconds(5);
        set(7, 0x28);
        set(9, 0x24);
        set(0x32, 0x20);
        set(B, 0x02);
        seconds(3);
        assertThat(time()).isEqualTo("2024-02-29T00:00:01");
    }

    @Test
    void theFirstUpdateComesHalfASecondAfterTheDividerStarts() {
        set(A, 0x70);
        seconds(9);
        set(A, 0x20);
        advance(499_700_000);
        assertThat(get(A)).isEqualTo(0x20);
        advance(299_999);
        assertThat(List.of(get(A), get(0))).containsExactly(0xa0, 0x58);
        advance(1);
        assertThat(List.of(get(A), get(0))).containsExactly(0x20, 0x59);
    }

    @Test
    void itCountsInBinaryWithTwelveHours() {
        set(B, 0x84);
        set(4, 11);
        set(2, 59);
        set(0, 59);
        set(B, 0x04);
        seconds(1);
        assertThat(List.of(get(4), get(2))).containsExactly(0x80 | 12, 0);
    }

    @Test
    void anInterruptLastsUntilItsFlagsAreRead() {
        set(A, 0x20);
        set(B, 0x12);
        seconds(1);
        assertThat(bench.isRaised(IRQ)).isTrue();
        assertThat(List.of(get(C), get(C))).containsExactly(0x90, 0);
        assertThat(bench.isRaised(IRQ)).isFalse();
    }

    @Test
    void flagsAreSetWithoutTheirInterrupts() {
        seconds(2);
        assertThat(get(C)).isEqualTo(0x70);
        assertThat(bench.edges(IRQ)).isZero();
    }

    @Test
    void thePeriodicInterruptHasTheChosenRate() {
        set(A, 0x2a);
        set(B, 0x42);
        for (int i = 0; i < 1000; i++) {
            advance(1_000_000);
            get(C);
        }
        assertThat(bench.edges(IRQ)).isEqualTo(64);
    }

    @ParameterizedTest
    @CsvSource({"0x07, 0x30, 0x15, 27017", "0xff, 0x02, 0x00, 122", "0xc0, 0xc0, 0xc0, 1", "0x23, 0x59, 0x58, 86400"})
    void theAlarmRingsWhenItsFieldsMatch(int hour, int minute, int second, long after) {
        set(5, hour);
        set(3, minute);
        set(1, second);
        set(B, 0x22);
        seconds(after - 1);
        assertThat(bench.isRaised(IRQ)).isFalse();
        seconds(1);
        assertThat(bench.isRaised(IRQ)).isTrue();
    }

    @Test
    void aResetKeepsTheTimeAndTheRamButDisablesInterrupts() {
        set(0x7f, 0x5a);
        set(B, 0x72);
        seconds(3);
        bench.machine().reset();
        assertThat(time()).isEqualTo("2100-01-01T00:00:01");
        assertThat(List.of(get(0xff), get(B), get(C))).containsExactly(0x5a, 0x02, 0);
    }
}
