package org.backplane.benchmarks;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.util.Locale;
import java.util.SplittableRandom;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.memory.FusionReport;
import org.backplane.api.memory.MemoryManager;
import org.backplane.testing.Backplane;

/** What the memory manager spends on each page. The machines are in this JVM, have no guest, and are filled from here. */
final class PageFigures {
    private static final int PAGE = 4096;
    private static final long GIBIBYTE = 1L << 30;
    private static final long PAGES_IN_A_GIBIBYTE = GIBIBYTE / PAGE;

    /** The serial collector leaves dead objects in place, except at every fourth full collection. */
    private static final int COLLECTIONS = 4;

    private PageFigures() {}

    static String tracking() throws IOException {
        try (Backplane backplane = Backplane.start()) {
            // The first machine also pays for classes and for what the platform sets up once.
            touch(machine(backplane, ConfigNode.of("first"), 1), 1);
            long start = bookkeepingBytes();
            Machine small = machine(backplane, ConfigNode.of("small"), 1);
            long withSmall = bookkeepingBytes();
            machine(backplane, ConfigNode.of("big"), 8);
            long withBig = bookkeepingBytes();
            touch(small, PAGES_IN_A_GIBIBYTE);
            long touched = bookkeepingBytes();
            long forSevenGibibytesMore = (withBig - withSmall) - (withSmall - start);
            return String.format(
                    Locale.ROOT,
                    "Tracking: %.2f bytes for a touched page, %.3f for an untouched one",
                    (double) (touched - withBig) * PAGE / small.residentBytes(),
                    forSevenGibibytesMore / (7.0 * PAGES_IN_A_GIBIBYTE));
        }
    }

    static String fusion() throws IOException {
        return String.format(
                Locale.ROOT,
                "Fusion scans %.1f GiB/s of pages that all differ, and %.1f GiB/s where each has a twin to fuse with",
                fusionRate(false),
                fusionRate(true));
    }

    /** The first pass of a new platform, so the rate includes the JVM's warm-up. */
    private static double fusionRate(boolean twins) throws IOException {
        try (Backplane backplane = Backplane.start()) {
            MemoryManager gmm = backplane.service(MemoryManager.class);
            gmm.setFusionBudget(0);
            for (int number = 0; number < 2; number++) {
                ConfigNode config = ConfigNode.of("machine" + number).with("page-fusion", "on");
                fill(machine(backplane, config, 1), twins ? 0 : number);
            }
            long start = System.nanoTime();
            FusionReport pass = gmm.fuse();
            double seconds = MachineFigures.millisSince(start) / 1000;
            // Of two pages that differ but have the same hash, only one is fused with its twin.
            if (twins ? pass.fusedPages() < 0.99 * PAGES_IN_A_GIBIBYTE : pass.fusedPages() > 0) {
                throw new IOException("it fused " + pass.fusedPages() + " of " + pass.scannedPages() + " pages");
            }
            return pass.scannedPages() / seconds / PAGES_IN_A_GIBIBYTE;
        }
    }

    private static Machine machine(Backplane backplane, ConfigNode config, int gibibytes) {
        return backplane.service(Machines.class).create(config.with("memory", gibibytes + "G"));
    }

    private static void touch(Machine machine, long pages) {
        for (long page = 0; page < pages; page++) {
            machine.memory().write(page * PAGE, Long.BYTES, page + 1);
        }
    }

    private static void fill(Machine machine, long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        long[] words = new long[PAGE / Long.BYTES];
        for (long address = 0; address < GIBIBYTE; address += PAGE) {
            for (int i = 0; i < words.length; i++) {
                words[i] = random.nextLong();
            }
            machine.memory().write(address, MemorySegment.ofArray(words));
        }
    }

    /** Live objects, and what Java code has allocated off the heap. The guests' own pages are in neither. */
    private static long bookkeepingBytes() {
        long heap = Long.MAX_VALUE;
        for (int i = 0; i < COLLECTIONS; i++) {
            System.gc();
            heap = Math.min(
                    heap,
                    ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        }
        return heap
                + ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
                        .mapToLong(BufferPoolMXBean::getMemoryUsed)
                        .sum();
    }
}
