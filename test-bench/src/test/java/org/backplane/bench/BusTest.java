package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.IoHandler;
import org.junit.jupiter.api.Test;

class BusTest {
    /** Notes each access, and reads as the offset in every byte. */
    private record Noting(List<String> accesses, int minSize, int maxSize) implements IoHandler {
        @Override
        public long read(long offset, int size) {
            accesses.add("read " + offset + "/" + size);
            return 0x0101_0101_0101_0101L * offset;
        }

        @Override
        public void write(long offset, int size, long value) {
            accesses.add("write %d/%d %x".formatted(offset, size, value));
        }
    }

    private static final long BASE = 0xfed0_0000L;

    private final List<String> accesses = new ArrayList<>();

    private DeviceType onPorts(String name, int first, int count, int minSize) {
        return Fixtures.device(name, context -> context.ports(first, count, new Noting(accesses, minSize, 4)));
    }

    @Test
    void wideAccessesAreSplitAndNarrowOnesAreTheGuestsMistake() {
        try (Bench bench =
                Bench.of(Fixtures.device("d", context -> context.mmio(BASE, 16, new Noting(accesses, 2, 4))))) {
            assertThat(bench.readMmio(BASE + 4, 8)).isEqualTo(0x0808_0808_0404_0404L);
            bench.writeMmio(BASE, 6, 0x6655_4433_2211L);
            assertThat(bench.readMmio(BASE + 1, 2)).isEqualTo(0xffff);
            bench.writeMmio(BASE, 1, 0);
            assertThat(accesses).containsExactly("read 4/4", "read 8/4", "write 0/4 44332211", "write 4/2 6655");
            assertThat(bench.takeGuestErrors()).hasSize(2);
            assertThat(bench.ranges("d0")).containsExactly(new Bench.Range(false, BASE, 16));
        }
    }

    @Test
    void anAccessThatOverhangsARangeGoesOnToWhatIsThere() {
        try (Bench bench = Bench.of(onPorts("d", 0x70, 2, 1))) {
            assertThat(bench.readPort(0x71, 4)).isEqualTo(0xffff_ff01);
            assertThat(bench.readPort(0x80, 2)).isEqualTo(0xffff);
            assertThat(accesses).containsExactly("read 1/1");
        }
    }

    @Test
    void aRegisterWiderThanItsRangeLeavesTheNextPortToAnother() {
        try (Bench bench = Bench.builder()
                .device(onPorts("a", 0xcf8, 1, 4))
                .device(onPorts("b", 0xcf9, 1, 1))
                .start()) {
            bench.writePort(0xcf8, 4, 0x8000_0600);
            bench.writePort(0xcf9, 1, 6);
            assertThat(accesses).containsExactly("write 0/4 80000600", "write 0/1 6");
        }
    }

    @Test
    void aRangeThatIsTakenIsAConfigurationError() {
        assertThatThrownBy(() -> Bench.builder()
                        .device(onPorts("a", 8, 8, 1))
                        .device(onPorts("b", 15, 2, 1))
                        .start())
                .isInstanceOf(BadInputException.class)
                .hasMessage("b0: ports 0xf-0x10 overlap those of a0");
    }

    @Test
    void wiresToOneInputAreOred() {
        List<InterruptLine> lines = new ArrayList<>();
        DeviceType type = Fixtures.device("d", context -> lines.add(context.isaInterrupt(4)));
        try (Bench bench = Bench.builder().device(type).device(type).start()) {
            lines.forEach(InterruptLine::raise);
            lines.get(0).lower();
            assertThat(bench.isRaised(4)).isTrue();
            bench.machine().detach("d1");
            assertThat(bench.isRaised(4)).isFalse();
            assertThat(bench.edges(4)).isEqualTo(1);
        }
    }

    @Test
    void dmaIntoAWatchedPageReachesEveryCpu() {
        try (Bench bench = Bench.builder().set("cpus", "2").start()) {
            bench.bus().watchWrites(0x5000, true);
            bench.memory().write(0x5010, 4, 1);
            assertThat(bench.cpu(0).takeWatchedWrites()).containsExactly(new MemoryRange(0x5010, 4));
            assertThat(bench.cpu(1).takeWatchedWrites()).hasSize(1);
        }
    }
}
