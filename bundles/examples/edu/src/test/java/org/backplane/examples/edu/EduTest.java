package org.backplane.examples.edu;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EduTest {
    private static final Duration DMA_TIME = Duration.ofMillis(100);
    private static final long BUFFER = 0x4_0000;

    @AutoClose
    private final Bench bench = Bench.of(new EduType());

    private final Card card = bench.card("edu0").enable();

    @Test
    void itNamesItselfAndInvertsWhatIsWritten() {
        put(0x04, 0x1234_5678);

        assertThat(card.readConfig(0, 4)).isEqualTo(0x11e8_1234);
        assertThat(get(0x00)).isEqualTo(0x0100_00ed);
        assertThat(get(0x04)).isEqualTo(0xedcb_a987L);
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "5, 120", "13, 0x7328cc00", "33, 0x80000000", "34, 0", "0xffffffff, 0"})
    void aFactorialWrapsAt32Bits(long n, long factorial) {
        put(0x08, n);

        assertThat(get(0x08)).isEqualTo(factorial);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void thePinStaysRaisedUntilEveryCauseIsAcknowledged() {
        put(0x20, 0xff);
        put(0x08, 3);
        put(0x60, 0x40);
        assertThat(get(0x20)).isEqualTo(0x80);
        assertThat(get(0x24)).isEqualTo(0x41);

        put(0x64, 0x01);
        assertThat(card.isInterrupting()).isTrue();
        put(0x64, 0x40);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void withMsiEachRaiseIsAMessageAndThePinIsSilent() {
        card.enableMsi(0x40);

        put(0x60, 1);
        put(0x60, 1);

        assertThat(bench.takeMessages()).extracting(Bench.Message::data).containsExactly(0x40, 0x40);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void dmaGoesThereAndBackThrough28AddressBits() {
        bench.memory().write(0x1000, 8, 0x0123_4567_89ab_cdefL);

        startDma(0x1000, BUFFER + 4088, 8, 1);
        bench.advance(DMA_TIME);
        startDma(BUFFER + 4088, 0x1000_2000, 8, 7);
        bench.advance(DMA_TIME);

        assertThat(bench.memory().read(0x2000, 8)).isEqualTo(0x0123_4567_89ab_cdefL);
        assertThat(get(0x98)).isEqualTo(6);
        assertThat(get(0x24)).isEqualTo(0x100);
    }

    @Test
    void aRunningTransferIgnoresWritesAndOutlastsAReplacement() {
        bench.memory().write(0x2000, 2, 0xffff);
        startDma(BUFFER, 0x2000, 1, 3);
        bench.advance(DMA_TIME.dividedBy(2));

        startDma(BUFFER, 0x2001, 1, 3);
        bench.reload("edu0");
        assertThat(get(0x98)).isEqualTo(3);
        bench.advance(DMA_TIME.dividedBy(2));

        assertThat(bench.memory().read(0x2000, 2)).isEqualTo(0xff00);
    }

    @ParameterizedTest
    @CsvSource({
        "0x3ffff, 1",
        "0x40fff, 2",
        "0x40000, -1",
        "0x40000, 0x100000001",
        "0x7fffffffffffffff, 0",
        "-9223372036854775808, 1"
    })
    void aTransferOutsideTheBufferIsReportedAndEnds(long cardAddress, long count) {
        startDma(0x1000, cardAddress, count, 1);
        bench.advance(DMA_TIME);

        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("does not fit");
        assertThat(get(0x98)).isZero();
    }

    private void startDma(long source, long target, long count, long command) {
        card.write(0, 0x80, 8, source);
        card.write(0, 0x88, 8, target);
        card.write(0, 0x90, 8, count);
        put(0x98, command);
    }

    private long get(int register) {
        return card.read(0, register, 4);
    }

    private void put(int register, long value) {
        card.write(0, register, 4, value);
    }
}
