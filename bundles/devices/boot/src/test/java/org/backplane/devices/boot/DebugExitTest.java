package org.backplane.devices.boot;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.api.machine.Machine;
import org.backplane.bench.Bench;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DebugExitTest {
    @ParameterizedTest
    @CsvSource({"1, 0, 1", "2, 0x10, 33", "4, 0x7f, 255", "4, 0x181, 3"})
    void aWriteEndsTheMachineWithQemusStatus(int size, int value, int status) {
        try (Bench bench = Bench.of(new DebugExitType())) {
            bench.writePort(0xf4, size, value);

            assertThat(bench.machine().status()).isEqualTo(Machine.Status.OFF);
            assertThat(bench.machine().exitStatus()).hasValue(status);
        }
    }
}
