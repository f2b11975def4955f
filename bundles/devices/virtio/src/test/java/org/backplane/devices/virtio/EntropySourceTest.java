package org.backplane.devices.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import org.backplane.bench.Bench;
import org.backplane.bench.VirtioDriver;
import org.backplane.bench.VirtioRing.Buffer;
import org.backplane.bench.VirtioRing.Used;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class EntropySourceTest {
    @AutoClose
    private final Bench bench = Bench.of(new EntropySourceType());

    private final VirtioDriver driver = new VirtioDriver(bench, "virtio-rng0").start(0);

    @Test
    void everyPieceGetsBytesOfItsOwn() {
        Buffer first = driver.room(16);
        Buffer second = driver.room(16);
        driver.queue(0).submit(first, second);
        assertThat(driver.queue(0).takeUsed()).containsExactly(new Used(0, 32));
        assertThat(driver.bytes(first)).isNotEqualTo(new byte[16]);
        assertThat(driver.bytes(second)).isNotEqualTo(new byte[16]).isNotEqualTo(driver.bytes(first));
    }

    @Test
    void aHugeRequestIsFilledInPart() {
        driver.queue(0).submit(driver.room(8 << 20));
        assertThat(driver.queue(0).takeUsed()).containsExactly(new Used(0, 4096));
    }
}
