package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.SystemBus;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "portable: {0}")
@ValueSource(booleans = {false, true})
class GuestRamTest {
    private static final long GIB = 1L << 30;

    @Parameter
    boolean portable;

    private final List<MemoryRange> watchedWrites = new ArrayList<>();
    private Gmm gmm;
    private GuestRam ram;
    private Dma dma;

    @BeforeEach
    void create() {
        gmm = portable ? new Gmm(PortableHostMemory::new) : new Gmm();
        ram = new GuestRam(gmm, 8 * GIB);
        dma = new Dma(ram, (address, size) -> watchedWrites.add(new MemoryRange(address, size)));
    }

    @AfterEach
    void givesEverythingBack() {
        dma.discard(true);
        assertThat(gmm.committedBytes()).isZero();
        gmm.close();
    }

    @Test
    void leavesAHoleBelowFourGigabytes() {
        assertThat(ram.ranges()).containsExactly(new MemoryRange(0, 3 * GIB), new MemoryRange(4 * GIB, 5 * GIB));
        for (long page : new long[] {3 * GIB, 4 * GIB - 4096, 9 * GIB, -4096}) {
            assertThat(ram.hostAddress(page, true)).isEqualTo(SystemBus.NOT_RAM);
        }
        assertThat(ram.hostAddress(9 * GIB - 4096, true) % 4096).isZero();
    }

    @Test
    void aPageCostsNothingUntilItIsWritten() {
        assertThat(dma.read(5 * GIB, 8)).isZero();
        assertThat(ram.hostAddress(5 * GIB, false)).isEqualTo(SystemBus.ZERO_PAGE);
        assertThat(gmm.committedBytes()).isZero();
        long host = ram.hostAddress(5 * GIB, true);
        assertThat(ram.hostAddress(5 * GIB, false)).isEqualTo(host);
        assertThat(ram.residentBytes()).isEqualTo(4096);
    }

    @Test
    void aTransferSpansPagesAndChunks() {
        byte[] data = new byte[5 << 20];
        new Random(1).nextBytes(data);
        byte[] back = new byte[data.length];
        assertThat(dma.write(0x1234, data, 0, data.length)).isTrue();
        assertThat(dma.read(0x1234, back, 0, back.length)).isTrue();
        assertThat(back).isEqualTo(data);
        assertThat(gmm.committedBytes()).isEqualTo(6 << 20);
    }

    @Test
    void beyondTheRamReadsAllOnesAndTakesNothing() {
        dma.write(3 * GIB - 2, 4, 0x11223344);
        assertThat(dma.read(3 * GIB - 2, 4)).isEqualTo(0xffff_3344L);
        assertThat(dma.write(-2, new byte[] {1, 2, 3, 4}, 0, 4)).isFalse();
        assertThat(dma.read(0, 2)).isZero();
    }

    @Test
    void anotherMachineNeverSeesWhatWasInAChunk() {
        dma.write(0, 8, -1);
        dma.discard(false);
        Dma other = new Dma(new GuestRam(gmm, GIB), (_, _) -> {});
        other.write(8, 8, 7);
        assertThat(other.read(0, 8)).isZero();
        assertThat(dma.read(0, 8)).isZero();
        other.discard(true);
    }

    @Test
    void reportsOnlyWritesToWatchedPages() {
        ram.watch(0x2000, true);
        dma.write(0x1ffe, new byte[6], 0, 6);
        dma.write(0x2ff8, 8, 1);
        ram.watch(0x2000, false);
        dma.write(0x2000, 1, 1);
        assertThat(watchedWrites).containsExactly(new MemoryRange(0x2000, 4), new MemoryRange(0x2ff8, 8));
    }

    @Test
    void aLateTransferTakesNoMemoryForAMachineThatHasEnded() {
        dma.discard(true);
        dma.write(0, 8, 1);
        assertThat(gmm.committedBytes()).isZero();
    }
}
