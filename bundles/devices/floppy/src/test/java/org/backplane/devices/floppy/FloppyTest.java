package org.backplane.devices.floppy;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BiConsumer;
import org.backplane.api.block.BlockRequest;
import org.backplane.api.block.BlockStatus;
import org.backplane.api.board.Cmos;
import org.backplane.api.board.DmaController;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DmaChannel.Burst;
import org.backplane.bench.Bench;
import org.backplane.bench.MemoryDisk;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FloppyTest {
    private static final String NAME = "floppy0";
    private static final int DOR = 0x3f2;
    private static final int MSR = 0x3f4;
    private static final int FIFO = 0x3f5;
    private static final int DIR = 0x3f7;
    private static final int READ = 0xe6;
    private static final int WRITE = 0xc5;
    private static final int KIB = 1024;

    /** Plays the DMA controller, whose count ends with the buffer, and the CMOS RAM. */
    public static final class Chips implements DmaController, Cmos {
        final int[] cmos = new int[128];
        ByteBuffer memory = ByteBuffer.allocate(0);

        @Override
        public Burst toMemory(int channel, MemorySegment from) {
            return move(from, (device, ram) -> ram.copyFrom(device));
        }

        @Override
        public Burst fromMemory(int channel, MemorySegment into) {
            return move(into, MemorySegment::copyFrom);
        }

        private Burst move(MemorySegment device, BiConsumer<MemorySegment, MemorySegment> copy) {
            int bytes = (int) Math.min(device.byteSize(), memory.remaining());
            copy.accept(device.asSlice(0, bytes), MemorySegment.ofBuffer(memory).asSlice(0, bytes));
            memory.position(memory.position() + bytes);
            return new Burst(bytes, bytes > 0 && !memory.hasRemaining());
        }

        @Override
        public int read(int index) {
            return cmos[index];
        }

        @Override
        public void write(int index, int value) {
            cmos[index] = value;
        }
    }

    private final Chips chips = new Chips();
    private final MemoryDisk other = new MemoryDisk("other", new byte[720 * KIB]).readOnly();
    private MemoryDisk disk;
    private Bench bench;

    @BeforeEach
    void start() {
        start(1440 * KIB);
    }

    @AfterEach
    void close() {
        bench.close();
    }

    private void restart(int size, String... settings) {
        close();
        start(size, settings);
    }

    private void start(int size, String... settings) {
        disk = new MemoryDisk(size);
        new Random(1).nextBytes(disk.bytes());
        bench = Bench.builder()
                .types(disk.type(), other.type())
                .provide(DmaController.class, chips)
                .provide(Cmos.class, chips)
                .device(new FloppyType(), settings)
                .chain(disk.name())
                .start();
        out(DOR, 0x1c);
        out(DIR, 0);
    }

    private int in(int port) {
        return bench.readPort(port, 1);
    }

    private void out(int port, int value) {
        bench.writePort(port, 1, value);
    }

    /** Returns the result, if there is one by now. */
    private List<Integer> command(int... bytes) {
        for (int value : bytes) {
            assertThat(in(MSR) & 0xc0).isEqualTo(0x80);
            out(FIFO, value);
        }
        return result();
    }

    private List<Integer> result() {
        List<Integer> result = new ArrayList<>();
        while (in(MSR) == 0xd0) {
            result.add(in(FIFO));
        }
        return result;
    }

    private List<Integer> transfer(int opcode, int cylinder, int head, int sector, int endOfTrack, byte[] buffer) {
        chips.memory = ByteBuffer.wrap(buffer);
        return command(opcode, head << 2, cylinder, head, sector, 2, endOfTrack, 0x1b, 0xff);
    }

    private byte[] sectors(int first, int count) {
        return Arrays.copyOfRange(disk.bytes(), 512 * first, 512 * (first + count));
    }

    @Test
    void aResetInterruptsAndLeavesAStatusForEachUnit() {
        assertThat(bench.isRaised(6)).isTrue();
        for (int unit = 0; unit < 4; unit++) {
            assertThat(command(0x08)).containsExactly(0xc0 | unit, 0);
        }
        assertThat(command(0x08)).containsExactly(0x80);
        assertThat(bench.isRaised(6)).isFalse();

        out(DOR, 0x04);
        out(MSR, 0x80);
        assertThat(bench.isRaised(6)).isFalse();
        out(DOR, 0x0c);
        assertThat(bench.isRaised(6)).isTrue();
        assertThat(bench.ranges(NAME))
                .noneMatch(range -> range.first() <= 0x3f6 && 0x3f6 < range.first() + range.size());
    }

    @Test
    void onlyALockedConfigurationSurvivesAReset() {
        assertThat(command(0x10)).containsExactly(0x90);
        assertThat(command(0x18)).containsExactly(0x80);
        command(0x03, 0xdf, 0x02);
        command(0x13, 0, 0x5a, 7);
        assertThat(command(0x94)).containsExactly(0x10);
        out(MSR, 0x80);
        assertThat(command(0x0e)).containsExactly(0, 0, 0, 0, 0xdf, 0x02, 0, 0x80, 0x0a, 7);
        assertThat(command(0x14)).containsExactly(0);
        out(MSR, 0x80);
        assertThat(command(0x0e)).endsWith(0, 0x20, 0);
    }

    @Test
    void seeksEndWithAStatus() {
        command(0x0f, 0, 9);
        assertThat(bench.isRaised(6)).isTrue();
        assertThat(command(0x08)).containsExactly(0x20, 9);
        command(0xcf, 0, 2);
        assertThat(command(0x08)).containsExactly(0x20, 11);
        assertThat(command(0x4a, 4)).containsExactly(4, 0, 0, 11, 1, 1, 2);
        assertThat(command(0x4a, 4)).containsExactly(4, 0, 0, 11, 1, 2, 2);
        command(0x07, 0);
        command(0x07, 2);
        assertThat(command(0x08)).containsExactly(0x20, 0);
        assertThat(command(0x08)).containsExactly(0x72, 0);
        assertThat(command(0x04, 0)).containsExactly(0x38);
    }

    @Test
    void aReadGoesOnWithTheSecondHeadAndNamesTheNextSector() {
        byte[] buffer = new byte[3 * 512];
        assertThat(transfer(READ, 2, 0, 17, 18, buffer)).containsExactly(4, 0, 0, 2, 1, 2, 2);
        assertThat(buffer).isEqualTo(sectors(2 * 36 + 16, 3));

        assertThat(transfer(READ, 2, 0, 16, 18, buffer)).containsExactly(0, 0, 0, 2, 1, 1, 2);
        assertThat(transfer(READ, 2, 1, 16, 18, buffer)).containsExactly(4, 0, 0, 3, 0, 1, 2);
        assertThat(transfer(0x46, 2, 1, 16, 18, buffer)).containsExactly(4, 0, 0, 3, 1, 1, 2);
        assertThat(transfer(READ, 2, 1, 17, 18, buffer)).startsWith(0x44, 0x80, 0);
    }

    @Test
    void aWriteIsDurableAndFillsUpItsLastSector() {
        byte[] data = new byte[600];
        Arrays.fill(data, (byte) 7);

        assertThat(transfer(WRITE, 79, 1, 17, 18, data)).startsWith(4, 0, 0);

        assertThat(sectors(2878, 2)).isEqualTo(Arrays.copyOf(data, 1024));
        assertThat(disk.takeRequests()).hasSize(3).endsWith("flush");
    }

    @Test
    void formattingFillsTheSectorsThatItNames() {
        byte[] after = sectors(36 + 18 + 3, 1);
        chips.memory = ByteBuffer.wrap(new byte[] {1, 1, 1, 2, 1, 1, 3, 2, 1, 1, 2, 2});
        assertThat(command(0x4d, 4, 2, 3, 0x6c, 0xf6)).startsWith(4, 0, 0);
        assertThat(sectors(36 + 18, 3)).containsOnly(0xf6);
        assertThat(sectors(36 + 18 + 3, 1)).isEqualTo(after);

        chips.memory = ByteBuffer.wrap(new byte[] {1, 1, 19, 2});
        assertThat(command(0x4d, 4, 2, 1, 0x6c, 0xf6)).startsWith(0x44, 0x04);
    }

    @Test
    void verifyingReadsAndMovesNothing() {
        assertThat(command(0x56, 0x80, 0, 0, 1, 2, 18, 0x1b, 2)).containsExactly(0, 0, 0, 0, 0, 3, 2);
        assertThat(command(0x56, 0x00, 0, 0, 18, 2, 18, 0x1b, 0xff)).containsExactly(0, 0, 0, 1, 0, 1, 2);
        assertThat(disk.takeRequests()).hasSize(3);
    }

    @Test
    void withoutDmaEachByteInterrupts() {
        command(0x03, 0xdf, 0x03);
        command(0x45, 0, 0, 0, 5, 2, 5, 0x1b, 0xff);
        for (int i = 0; i < 512; i++) {
            assertThat(in(MSR)).isEqualTo(0xb0);
            out(FIFO, i);
        }
        assertThat(result()).startsWith(0x40, 0x80);

        int edges = bench.edges(6);
        command(0x46, 0, 0, 0, 5, 2, 5, 0x1b, 0xff);
        for (int i = 0; i < 512; i++) {
            assertThat(in(MSR)).isEqualTo(0xf0);
            assertThat(in(FIFO)).isEqualTo(i & 0xff);
        }
        assertThat(result()).startsWith(0x40, 0x80);
        assertThat(bench.edges(6) - edges).isEqualTo(513);
    }

    @Test
    void eachFailureHasItsStatus() {
        byte[] buffer = new byte[512];
        assertThat(transfer(READ, 0, 0, 19, 19, buffer)).startsWith(0x40, 0x04, 0);
        assertThat(transfer(WRITE, 80, 0, 1, 18, buffer)).startsWith(0x40, 0x04, 0);
        assertThat(command(0x4a, 1)).startsWith(0x41, 0x01, 0);
        disk.answer(_ -> BlockStatus.ERROR);
        assertThat(transfer(READ, 0, 0, 1, 18, buffer)).startsWith(0x40, 0x20, 0x20);
        assertThat(transfer(WRITE, 0, 0, 1, 18, buffer)).startsWith(0x40, 0x20, 0x20);

        bench.machine().replace(NAME + "/0", ConfigNode.of("other"));
        assertThat(transfer(READ, 0, 0, 1, 9, buffer)).startsWith(0x40, 0x01, 0);
        out(DIR, 2);
        assertThat(transfer(READ, 0, 0, 1, 9, buffer)).startsWith(0, 0, 0);
        assertThat(transfer(WRITE, 0, 0, 1, 9, buffer)).startsWith(0x40, 0x02, 0);
        assertThat(command(0x04, 0)).containsExactly(0x78);
    }

    @Test
    void theChangeLineStaysOnUntilAStepWithADisketteIn() {
        command(0x07, 0);
        assertThat(in(DIR)).isEqualTo(0x80);
        command(0x0f, 0, 1);
        bench.rebuild();
        assertThat(in(DIR)).isZero();

        bench.machine().remove(NAME + "/0", disk.name());
        command(0x0f, 0, 2);
        assertThat(in(DIR)).isEqualTo(0x80);
        bench.machine().replace(NAME + "/0", ConfigNode.of("other"));
        command(0x0f, 0, 3);
        assertThat(in(DIR)).isZero();
    }

    @Test
    void aWriteDoesNotGoOnWithAnotherDiskette() {
        disk.answer(_ -> BlockStatus.AGAIN);
        transfer(WRITE, 0, 0, 1, 18, new byte[1024]);
        disk.takeRequests();

        bench.machine().replace(NAME + "/0", ConfigNode.of("other"));
        bench.advance(Duration.ofSeconds(1));

        assertThat(result()).startsWith(0x40, 0x01);
        assertThat(other.takeRequests()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"READ, 230", "WRITE, 197", "FLUSH, 197"})
    void aCommandThatWaitsForTheHostEndsInTheMachinesCopy(BlockRequest.Operation stuck, int opcode) {
        byte[] buffer = new byte[1024];
        Arrays.fill(buffer, (byte) 7);
        disk.answer(request -> request.operation() == stuck ? BlockStatus.AGAIN : BlockStatus.OK);
        assertThat(transfer(opcode, 0, 0, 1, 18, buffer)).isEmpty();
        bench.rebuild();
        assertThat(in(MSR)).isEqualTo(0x10);

        disk.answer(_ -> BlockStatus.OK);
        bench.reload(NAME);

        assertThat(bench.isRaised(6)).isTrue();
        assertThat(result()).containsExactly(0, 0, 0, 0, 0, 3, 2);
        assertThat(buffer).isEqualTo(sectors(0, 2));
    }

    @Test
    void aCommandWaitsForItsDmaChannelAlsoInNewCode() {
        assertThat(transfer(READ, 0, 0, 1, 18, new byte[0])).isEmpty();
        chips.memory = ByteBuffer.allocate(512);

        bench.reload(NAME);

        assertThat(result()).startsWith(0, 0, 0);
        assertThat(chips.memory.array()).isEqualTo(sectors(0, 1));
    }

    @Test
    void aReadThatEndsAfterAResetLeavesTheGuestAlone() {
        byte[] buffer = new byte[512];
        disk.hold();
        transfer(READ, 0, 0, 1, 18, buffer);

        out(MSR, 0x80);
        disk.release();

        assertThat(in(MSR)).isEqualTo(0x80);
        assertThat(buffer).containsOnly(0);
    }

    @ParameterizedTest
    @CsvSource({
        "160, 1, 2, 39, 0, 8",
        "360, 1, 1, 39, 1, 9",
        "720, 3, 2, 79, 1, 9",
        "1200, 2, 0, 79, 1, 15",
        "1440, 4, 0, 79, 1, 18",
        "1680, 4, 0, 79, 1, 21",
        "2880, 5, 3, 79, 1, 36"
    })
    void theImagesSizeTellsTheDriveAndTheLastSector(int kib, int type, int rate, int cylinder, int head, int sector) {
        restart(kib * KIB);
        out(DIR, rate);
        byte[] buffer = new byte[512];

        assertThat(transfer(READ, cylinder, head, sector, sector, buffer).get(1))
                .isZero();

        assertThat(buffer).isEqualTo(sectors(2 * kib - 1, 1));
        assertThat(chips.cmos[0x10]).isEqualTo(type << 4 | 4);
    }

    @Test
    void aShortImageGoesOnWithZerosThatCannotBeWritten() {
        chips.cmos[0x14] = 0xc6;
        restart(512, "drive1=none");
        byte[] buffer = new byte[1024];
        Arrays.fill(buffer, (byte) 7);

        assertThat(transfer(READ, 0, 0, 1, 18, buffer)).startsWith(0, 0, 0);
        assertThat(buffer).isEqualTo(sectors(0, 2));
        assertThat(transfer(WRITE, 0, 0, 1, 18, buffer)).containsExactly(0x40, 0x04, 0, 0, 0, 2, 2);
        assertThat(List.of(chips.cmos[0x10], chips.cmos[0x14])).containsExactly(0x40, 0x07);
    }

    @Test
    void anImageThatNoDisketteHoldsCannotBeRead() {
        restart(2881 * KIB);

        for (int rate = 0; rate < 4; rate++) {
            out(DIR, rate);
            assertThat(command(0x4a, 0)).startsWith(0x40, 0x01);
        }
    }
}
