package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.machine.Machine;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A driver that waits for the host. */
class ShortageTest {
    private final AtomicBoolean over = new AtomicBoolean();
    private DriverContext driver;

    @AutoClose
    private final Bench bench = Bench.builder()
            .types(Fixtures.backEnd("needy", Numbers.LUN, context -> {
                driver = context;
                context.above(Numbers.LUN, _ -> true);
            }))
            .device(Fixtures.device("user", context -> context.lun(0, Numbers.LUN, () -> {})))
            .chain("needy")
            .start();

    private final Machine machine = bench.machine();

    @BeforeEach
    void runShort() {
        driver.pauseUntil("there is no coal", over::get);
        bench.settle();
    }

    @Test
    void theMachineIsPausedWithTheReasonUntilThatIsOver() {
        assertThat(machine.pauseReason()).contains("user0/0/needy: there is no coal");
        assertThatThrownBy(machine::resume).hasMessageContaining("there is no coal");

        over.set(true);

        bench.await(() -> machine.status() == Machine.Status.RUNNING);
        assertThat(machine.pauseReason()).isEmpty();
    }

    @Test
    void itEndsWithTheDriver() {
        machine.remove("user0/0", "needy");

        assertThat(machine.status()).isEqualTo(Machine.Status.RUNNING);
    }
}
