package org.backplane.core.gmm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.LongUnaryOperator;
import java.util.zip.CRC32C;
import org.backplane.api.memory.FusionReport;
import org.junit.jupiter.api.Test;

class SharingTest extends WithMachines {
    @Test
    void equalPagesBecomeOneAndZeroedPagesNone() {
        FakeMachine one = machine("page-fusion");
        FakeMachine two = machine("page-fusion");
        one.fill(0, 4 * MIB, 1);
        two.fill(8 * MIB, 4 * MIB, 1);
        two.store(0, 0);

        FusionReport report = gmm.fuse();

        assertThat(List.of(report.scannedPages(), report.fusedPages(), report.zeroedPages()))
                .containsExactly(2049L, 1024L, 1L);
        assertThat(gmm.report().distinctSharedPages()).isEqualTo(1024);
        assertThat(pagesOf(two).privatePages()).isZero();
        one.fill(0, 4 * MIB, 2);
        assertThat(two.holds(8 * MIB, 4 * MIB, 1)).isTrue();
        assertThat(pagesOf(two).privatePages()).isEqualTo(1024);
    }

    @Test
    void pagesWithEqualHashesAndOtherBytesStayApart() {
        FakeMachine machine = machine("page-fusion");
        // Adding a multiple of the polynomial leaves a CRC as it was.
        long polynomial = 0x82f6_3b78L << 1 | 1;
        machine.store(0, 1L << 40);
        machine.store(4096, 1L << 40 | polynomial);
        machine.store(8192, polynomial);
        assertThat(crcOf(machine, 4096)).isEqualTo(crcOf(machine, 0));
        assertThat(crcOf(machine, 8192)).isEqualTo(crcOf(machine, MIB));

        gmm.fuse();

        assertThat(pagesOf(machine).privatePages()).isEqualTo(3);
    }

    @Test
    void aMachineThatHasNotOptedInSharesNothing() {
        FakeMachine shy = machine();
        for (FakeMachine machine : List.of(machine("page-fusion"), shy)) {
            machine.fill(0, MIB, 1);
            machine.fill(MIB, MIB, 1);
            machine.ram.shareModule("kernel", 0, MIB);
        }
        gmm.fuse();
        assertThat(pagesOf(shy).sharedPages()).isZero();
    }

    @Test
    void fusionWorksInTheBackground() {
        FakeMachine machine = machine("page-fusion");
        machine.fill(0, MIB, 1);
        machine.fill(MIB, MIB, 1);
        gmm.setFusionBudget(20);
        await().until(() -> pagesOf(machine).sharedPages() == 512);
    }

    @Test
    void aModuleIsSharedWhereItIsEqualEvenAfterItsFirstMachineHasWrittenToIt() {
        FakeMachine first = machine("page-fusion");
        first.fill(MIB, 4 * MIB, 1);
        first.ram.shareModule("kernel", MIB, 4 * MIB);
        first.fill(MIB, 4 * MIB, 2);

        FakeMachine second = machine("page-fusion");
        second.fill(MIB, 4 * MIB, 1);
        second.store(MIB + 8, 1);
        second.ram.shareModule("kernel", MIB, 4 * MIB);

        assertThat(pagesOf(second).sharedPages()).isEqualTo(1023);
        assertThat(second.load(MIB + 8)).isEqualTo(1);
        assertThat(second.holds(MIB, 4 * MIB, 1)).isTrue();
    }

    @Test
    void noWriteIsLostWhilePagesAreSharedAndMoved() throws Exception {
        List<FakeMachine> machines = List.of(machine("page-fusion", "memory=8M"), machine("page-fusion", "memory=8M"));
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            List<Future<?>> writers = new ArrayList<>();
            AtomicLong fused = new AtomicLong();
            for (FakeMachine machine : machines) {
                writers.add(threads.submit(() -> count(0, fused, machine::load, machine::store)));
                writers.add(threads.submit(() -> count(
                        8, fused, at -> machine.dma.read(at, 8), (at, value) -> machine.dma.write(at, 8, value))));
            }
            while (!writers.stream().allMatch(Future::isDone)) {
                fused.addAndGet(gmm.fuse().fusedPages());
                try (MemoryImage _ = machines.getFirst().ram.capture()) {
                    gmm.compact();
                }
            }
            for (Future<?> writer : writers) {
                writer.get();
            }
            assertThat(fused.get()).isPositive();
        }
    }

    /** A busy host may run many rounds between two passes of fusion, so it goes on until one has found something. */
    private static void count(int offset, AtomicLong fused, LongUnaryOperator load, BiConsumer<Long, Long> store) {
        for (long round = 0; round < 40 || (fused.get() == 0 && round < 10_000); round++) {
            for (long at = offset; at < 8 * MIB; at += 4096) {
                assertThat(load.applyAsLong(at)).isEqualTo(round);
                store.accept(at, round + 1);
            }
        }
    }

    private static long crcOf(FakeMachine machine, long page) {
        byte[] bytes = new byte[4096];
        machine.dma.read(page, bytes, 0, bytes.length);
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return crc.getValue();
    }
}
