package org.backplane.drivers.diskfilters;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.config.BadInputException;
import org.backplane.block.Outcome;
import org.junit.jupiter.api.Test;

class ThrottleTest {
    @Test
    void bytesPassAtTheRate() {
        try (Rig rig = new Rig("throttle,rate=2M")) {
            List<Outcome> read = rig.startRead(0, 20 * 2048);
            rig.bench.advance(Duration.ofMillis(9999));
            assertThat(read).isEmpty();
            rig.bench.advance(Duration.ofMillis(1));
            assertThat(read).containsExactly(Outcome.OK);
        }
    }

    @Test
    void idleTimeBuysOnlyABurst() {
        try (Rig rig = new Rig("throttle,iops=100,rate=1G")) {
            rig.bench.advance(Duration.ofMinutes(1));
            IntStream.range(0, 100).forEach(sector -> rig.startRead(sector, 1));
            assertThat(rig.medium.takeRequests()).hasSize(10);
            rig.bench.advance(Duration.ofMillis(500));
            assertThat(rig.medium.takeRequests()).hasSize(50).startsWith("read of 512 bytes at 5120");
        }
    }

    @Test
    void whatNewCodeLetsGoEarlyIsPaidForAfterwards() {
        try (Rig rig = new Rig("throttle,iops=1")) {
            List<Outcome> early = rig.startWrite(0, 1, 1);
            rig.bench.reload(Rig.CHAIN + "/throttle");
            assertThat(early).containsExactly(Outcome.OK);

            List<Outcome> next = rig.flush();
            rig.bench.advance(Duration.ofMillis(1999));
            assertThat(next).isEmpty();
            rig.bench.advance(Duration.ofMillis(1));
            assertThat(next).containsExactly(Outcome.OK);
        }
    }

    @Test
    void itNeedsALimit() {
        assertThatThrownBy(() -> new Rig("throttle"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("needs the key 'rate' or 'iops'");
    }
}
