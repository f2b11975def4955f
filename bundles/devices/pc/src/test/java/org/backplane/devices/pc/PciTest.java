package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.InterruptLine;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PciTest extends OnTheBoard {
    private static final int SLOT = 9;

    @Override
    Bench.Builder setUp() {
        return board().device(card(4096), "pci=9");
    }

    /** Register 0 of each BAR reads as its index, and drives the interrupt pin when written. */
    private static DeviceType card(long wideSize) {
        return Fixtures.device("card", context -> {
            PciFunction pci = context.pci(0x1234, 1);
            InterruptLine pin = pci.interrupt();
            Function<Integer, Registers> bar =
                    index -> Registers.of(32).readWrite(0, "index", index::longValue, value -> pin.set(value != 0));
            pci.memoryBar(0, 16, bar.apply(0))
                    .memoryBar(1, 1 << 20, bar.apply(1))
                    .ioBar(2, 32, bar.apply(2));
            pci.memoryBar64(3, wideSize, true, bar.apply(3));
        });
    }

    private long bar(int index) {
        return Integer.toUnsignedLong(config(SLOT, 0x10 + 4 * index) & ~0xf);
    }

    @Test
    void theBoardsFunctionsAreWhereVirtualBoxHasThem() {
        assertThat(List.of(config(0, 0), config(1, 0), config(2, 0), config(7, 0)))
                .containsExactly(0x1237_8086, 0x7000_8086, -1, 0x7113_8086);
    }

    @Test
    void theAddressPortTakesOnlyDoublewords() {
        bench.writePort(0xcf8, 4, -1);
        out(0xcf8, 0);
        assertThat(bench.readPort(0xcf8, 4)).isEqualTo(0x80ff_fffc);
        assertThat(in(0xcf9)).isZero();
    }

    @Test
    void theDataPortReachesBytesAndWords() {
        config(0, 0);
        assertThat(List.of(in(0xcfd), bench.readPort(0xcfe, 2))).containsExactly(0x80, 0x1237);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 0x8001_0000})
    void nothingAnswersWhenDisabledOrOnAnotherBus(int address) {
        bench.writePort(0xcf8, 4, address);
        assertThat(bench.readPort(0xcfc, 4)).isEqualTo(-1);
    }

    @Test
    void everyBarAnswersAfterEachReset() {
        config(SLOT, 4, 0);
        bench.machine().reset();
        assertThat(bench.readMmio(bar(0), 4)).isZero();
        assertThat(bench.readMmio(bar(1), 4)).isEqualTo(1);
        assertThat(bench.readPort((int) bar(2), 4)).isEqualTo(2);
        assertThat(bench.readMmio(bar(3), 4)).isEqualTo(3);
    }

    @Test
    void aHugeBarGoesAbove4GiB() {
        restartWith(board().device(card(1L << 33), "pci=9"));
        assertThat(config(SLOT, 0x20)).isEqualTo(2);
        assertThat(bench.readMmio(1L << 33, 4)).isEqualTo(3);
    }

    @Test
    void barsKeepClearOfMuchRam() {
        restartWith(setUp().set("memory", "2560M"));
        assertThat(bar(1)).isEqualTo(0xc000_0000L);
    }

    @Test
    void aPinReachesTheIoApicAndTheIrqInItsLineRegister() {
        bench.writeMmio(bar(0), 4, 1);
        assertThat(config(SLOT, 0x3c) & 0xff).isEqualTo(11);
        assertThat(IntStream.range(0, 24).filter(bench::isRaised)).containsExactly(11, 16);
    }

    @Test
    void aRaisedLinkFollowsItsRoute() {
        bench.writeMmio(bar(0), 4, 1);
        config(1, 0x60, 0x0505_0505);
        assertThat(IntStream.range(0, 16).filter(bench::isRaised)).containsExactly(5);
        config(1, 0x60, 0x8585_8585);
        assertThat(IntStream.range(0, 16).filter(bench::isRaised)).isEmpty();
    }

    @Test
    void linksAvoidTheInterruptsOfIsaDevices() {
        restartWith(setUp().device(Fixtures.device("isa", context -> {
            context.isaInterrupt(11);
            context.plugAndPlay("PNP0501");
        })));
        assertThat(config(SLOT, 0x3c) & 0xff).isEqualTo(10);
    }
}
