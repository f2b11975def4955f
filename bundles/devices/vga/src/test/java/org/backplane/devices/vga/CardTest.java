package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.backplane.bench.DeviceContract;
import org.junit.jupiter.api.Test;

class CardTest {
    @Test
    void itKeepsTheContract() {
        DeviceContract.of(new VgaType(), "monitors=2").check();
    }

    @Test
    void itsMemoryIsAPowerOfTwo() {
        assertThatThrownBy(() -> Bench.of(new VgaType(), "vram=12M"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("a power of two from 4M to 256M");
    }
}
