package org.backplane.examples.doorbell;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.bench.Bench;
import org.backplane.bench.Card;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class DoorbellTest {
    @AutoClose
    private final Bench bench = Bench.of(new DoorbellType());

    private final Card card = bench.card("doorbell0").enable();

    @Test
    void aRingInterruptsUntilItIsAnswered() {
        card.write(0, 0x04, 4, 1);
        assertThat(card.isInterrupting()).isTrue();

        card.write(0, 0x08, 4, 1);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void theCountOutlastsAReplacementButNotAReset() {
        card.write(0, 0x04, 4, 1);
        card.write(0, 0x04, 4, 1);

        bench.reload("doorbell0");
        assertThat(card.read(0, 0x00, 4)).isEqualTo(2);

        bench.machine().reset();
        assertThat(card.enable().read(0, 0x00, 4)).isZero();
    }
}
