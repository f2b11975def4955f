package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.backplane.bench.Bench;
import org.backplane.devices.pc.pm.PmBlock;
import org.backplane.devices.pc.vmgenid.GenerationIdType;
import org.junit.jupiter.api.Test;

class GenerationIdTest extends OnTheBoard {
    private static final int GPE_STATUS = PmBlock.BASE + PmBlock.GPE0;

    @Override
    Bench.Builder setUp() {
        return board().device(new GenerationIdType());
    }

    private List<Long> id() {
        return List.of(
                bench.readMmio(Wiring.GENERATION_ID_ADDRESS, 8), bench.readMmio(Wiring.GENERATION_ID_ADDRESS + 8, 8));
    }

    @Test
    void aRevertChangesItAndTellsTheGuest() {
        List<Long> before = id();
        bench.machine().snapshots().take("moment");
        assertThat(id()).isEqualTo(before);
        bench.machine().snapshots().revert("moment");
        assertThat(id()).doesNotContainAnyElementsOf(before);
        assertThat(in(GPE_STATUS)).isEqualTo(1 << PmBlock.GENERATION_ID_GPE);
    }

    @Test
    void aResetAndNewCodeLeaveItAlone() {
        List<Long> before = id();
        bench.reload("vmgenid0");
        assertThat(in(GPE_STATUS)).isZero();
        bench.machine().reset();
        assertThat(id()).isEqualTo(before);
    }
}
