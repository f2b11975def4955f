package org.backplane.benchmarks;

import com.sun.management.ThreadMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.api.engine.SystemBus;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;

/**
 * The cost of one MMIO access, from an engine's call through the bus, the gate and the lock to a register. It goes to
 * eight cards with three kinds of handler in turn, so that the compiler cannot bind it to one.
 */
final class MmioDispatch {
    private static final int CARDS = 8;
    private static final int ACCESSES = 4_000_000;
    private static final int WARM_UP_ROUNDS = 5;
    private static final int ROUNDS = 15;

    private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final ReentrantLock lock = new ReentrantLock();
    private long count;

    String measure() throws IOException {
        List<IoHandler> handlers =
                List.of(Registers.of(32).readOnly(0, "count", () -> ++count), new Plain(), new Narrow());
        Bench.Builder builder = Bench.builder();
        for (int card = 0; card < CARDS; card++) {
            IoHandler handler = handlers.get(card % handlers.size());
            builder.device(Fixtures.device(
                    "card" + card, context -> context.pci(0x1234, 1).memoryBar(0, 4096, handler)));
        }
        try (Bench bench = builder.start()) {
            long[] addresses = IntStream.range(0, CARDS)
                    .mapToLong(card -> bench.card("card" + card + "-0")
                            .enable()
                            .bars()
                            .values()
                            .iterator()
                            .next()
                            .first())
                    .toArray();
            SystemBus bus = bench.bus();
            return compare(index -> bus.readMmio(addresses[(int) (index % CARDS)], Integer.BYTES));
        }
    }

    private String compare(LongUnaryOperator access) throws IOException {
        LongUnaryOperator peer = this::countUnderLock;
        List<Double> ours = new ArrayList<>();
        List<Double> bare = new ArrayList<>();
        long allocated = 0;
        for (int round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            double nanos = nanosEach(access);
            long bytes = threads.getCurrentThreadAllocatedBytes() - before;
            double bareNanos = nanosEach(peer);
            if (round >= 0) {
                ours.add(nanos);
                bare.add(bareNanos);
                allocated += bytes;
            }
        }
        return String.format(
                Locale.ROOT,
                "One MMIO read: %.1f ns of CPU, %.1f times a call under a bare lock; %d bytes allocated in %d million",
                Comparison.median(ours),
                Comparison.median(ours) / Comparison.median(bare),
                allocated,
                ROUNDS * ACCESSES / 1_000_000);
    }

    private double nanosEach(LongUnaryOperator access) throws IOException {
        count = 0;
        long sum = 0;
        long start = threads.getCurrentThreadCpuTime();
        for (int index = 0; index < ACCESSES; index++) {
            sum += access.applyAsLong(index);
        }
        long nanos = threads.getCurrentThreadCpuTime() - start;
        if (sum != ACCESSES * (ACCESSES + 1L) / 2) {
            throw new IOException("not every access reached its register");
        }
        return (double) nanos / ACCESSES;
    }

    private long countUnderLock(long index) {
        lock.lock();
        try {
            count++;
            return index + 1;
        } finally {
            lock.unlock();
        }
    }

    private class Plain implements IoHandler {
        @Override
        public long read(long offset, int size) {
            return ++count;
        }

        @Override
        public void write(long offset, int size, long value) {}
    }

    private final class Narrow extends Plain {
        @Override
        public long read(long offset, int size) {
            return super.read(offset, size) & 0xffff_ffffL;
        }

        @Override
        public int maxSize() {
            return Integer.BYTES;
        }
    }
}
