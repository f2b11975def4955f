package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.lang.foreign.MemorySegment;
import java.util.Random;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.engine.SystemBus;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

@ParameterizedClass(name = "portable: {0}")
@ValueSource(booleans = {false, true})
class GuestRamTest extends WithMachines {
    @Parameter
    boolean portable;

    private FakeMachine machine;
    private GuestRam ram;
    private Dma dma;

    @Override
    Gmm newGmm() {
        return portable ? new Gmm(PortableHostMemory::new, GIB) : new Gmm();
    }

    @BeforeEach
    void create() {
        machine = machine("memory=8G");
        ram = machine.ram;
        dma = machine.dma;
    }

    @Test
    void leavesAHoleBelowFourGigabytes() {
        assertThat(ram.ranges()).containsExactly(new MemoryRange(0, 3 * GIB), new MemoryRange(4 * GIB, 5 * GIB));
        for (long page : new long[] {3 * GIB, 4 * GIB - 4096, 9 * GIB, -4096}) {
            assertThat(ram.hostAddress(page, true)).isEqualTo(SystemBus.NOT_RAM);
            assertThat(ram.hostAddress(page, false)).isEqualTo(SystemBus.NOT_RAM);
        }
        assertThat(ram.hostAddress(9 * GIB - 4096, true) % 4096).isZero();
        assertThat(dma.contains(4 * GIB, 5 * GIB)).isTrue();
        assertThat(dma.contains(3 * GIB - 1, 2)).isFalse();
        assertThat(dma.contains(4 * GIB, Long.MAX_VALUE)).isFalse();
    }

    @Test
    void aPageCostsNothingUntilItIsWritten() {
        assertThat(dma.read(5 * GIB, 8)).isZero();
        assertThat(ram.hostAddress(5 * GIB, false)).isEqualTo(SystemBus.ZERO_PAGE);
        assertThat(gmm.committedBytes()).isZero();

        long host = ram.hostAddress(5 * GIB, true);
        assertThat(ram.hostAddress(5 * GIB, false)).isEqualTo(host);
        assertThat(ram.residentBytes()).isEqualTo(4096);
        assertThat(gmm.report().usedBytes()).isEqualTo(HandyPages.BATCH * 4096);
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
    void anotherMachineNeverSeesWhatWasInAPage() {
        machine.fill(0, MIB, 1);
        ram.ballooning().discard(0, MIB / 2);

        FakeMachine other = machine();
        for (long page = 0; page < 2 * MIB; page += 4096) {
            other.store(page + 8, 7);
            assertThat(other.load(page)).isZero();
        }
    }

    @Test
    void reportsOnlyWritesToWatchedPages() {
        ram.watch(0x2000, true);
        dma.write(0x1ffe, new byte[6], 0, 6);
        ram.capture().close();
        dma.write(0x2ff8, 8, 1);
        ram.ballooning().inflate(0, 0x4000);
        ram.watch(0x2000, false);
        dma.write(0x2000, 1, 1);

        assertThat(machine.watchedWrites)
                .containsExactly(new MemoryRange(0x2000, 4), new MemoryRange(0x2ff8, 8), new MemoryRange(0x2000, 4096));
    }

    @Test
    void aLateTransferTakesNoMemoryForAMachineThatHasEnded() {
        ram.close();
        dma.write(0, 8, 1);
        assertThat(gmm.committedBytes()).isZero();
    }

    @Test
    void aLargePageIsOneWholeChunk() {
        GuestRam large = machine("memory=5M", "large-pages").ram;
        long host = large.hostAddress(3 * MIB, true);

        assertThat(large.hostAddress(2 * MIB, true)).isEqualTo(host - MIB);
        assertThat(large.residentBytes()).isEqualTo(2 * MIB);
        large.hostAddress(4 * MIB, true);
        assertThat(large.residentBytes()).as("the tail is too short for one").isEqualTo(2 * MIB + 4096);
    }

    @Test
    void romIsReadAndForkedButNeverWritten() {
        long address = 4 * GIB - 8192;
        RomRange rom = new RomRange(ram, new MemoryRange(address, 8192));
        rom.activate(null);
        rom.program(4095, MemorySegment.ofArray(new byte[] {1, 2}));
        dma.write(address + 4095, 2, -1);
        ram.clear();

        assertThat(dma.read(address + 4095, 2)).isEqualTo(0x0201);
        assertThat(ram.hostAddress(address, false)).isPositive();
        assertThat(ram.hostAddress(address, true)).isEqualTo(SystemBus.NOT_RAM);
        assertThat(gmm.report().machines().getFirst().fixedBytes()).isEqualTo(8192);

        FakeMachine fork = machine("memory=8G");
        try (MemoryImage image = ram.capture()) {
            fork.ram.adopt(image);
        }
        new RomRange(fork.ram, new MemoryRange(address, 8192)).activate(null);
        assertThat(fork.ram.hostAddress(address, false)).isEqualTo(ram.hostAddress(address, false));
        assertThatThrownBy(() -> new RomRange(ram, new MemoryRange(0, 4096))).isInstanceOf(BadInputException.class);
    }

    @Test
    void aBalloonTakesOnlyWholePagesOfRam() {
        machine.fill(0, 16384, 1);
        ram.ballooning().inflate(1, 8192);
        ram.ballooning().inflate(3 * GIB - 4096, GIB + 8192);
        ram.ballooning().inflate(9 * GIB - 4096, Long.MAX_VALUE);
        ram.ballooning().inflate(-4096, 8192);

        assertThat(pagesOf(machine).balloonedPages()).isEqualTo(4);
        assertThat(pagesOf(machine).privatePages()).isEqualTo(3);
        assertThat(machine.load(4096)).isZero();
    }

    @Test
    void sparseChunksGoBackToTheHostByThemselves() {
        machine.fill(0, 64 * MIB, 1);
        try (MemoryImage _ = ram.capture()) {
            assertThat(pagesOf(machine).sharedPages()).isEqualTo(64 * 256);
        }
        for (long page = 0; page < 64 * MIB; page += 32768) {
            ram.ballooning().inflate(page + 4096, 32768 - 4096);
        }

        await().until(() -> gmm.committedBytes() <= 16 * MIB);
        gmm.compact();
        assertThat(gmm.committedBytes()).isEqualTo(8 * MIB);
        assertThat(machine.load(32 * MIB)).isEqualTo(1L << 32 | (32 * MIB + 1));
    }
}
