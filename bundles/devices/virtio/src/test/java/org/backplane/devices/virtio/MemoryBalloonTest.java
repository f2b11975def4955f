package org.backplane.devices.virtio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.bench.VirtioDriver.Structure.DEVICE;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.backplane.api.memory.MachineMemory;
import org.backplane.bench.Bench;
import org.backplane.bench.VirtioDriver;
import org.backplane.bench.VirtioRing;
import org.backplane.bench.VirtioRing.Buffer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MemoryBalloonTest {
    private static final String NAME = "virtio-balloon0";
    private static final long STATISTICS = 1 << 1;
    private static final long DEFLATE_ON_OOM = 1 << 2;
    private static final long REPORTING = 1 << 5;
    private static final int PAGE = 4096;

    /** The first of ten pages that hold something. */
    private static final int FIRST = 0x800;

    @AutoClose
    private final Bench bench = Bench.of(new MemoryBalloonType());

    private final VirtioDriver driver = new VirtioDriver(bench, NAME);

    @BeforeEach
    void fillPages() {
        IntStream.range(0, 10).forEach(page -> bench.memory().write(address(page), 8, -1));
    }

    @Test
    void theTargetReachesTheDriverAndOutlivesAReboot() {
        driver.start(0);
        bench.memoryManager().balloon(bench.machine().name(), 4 << 20);
        assertThat(driver.takeInterrupts()).isEqualTo(2);
        driver.write(DEVICE, 4, 4, 1024);
        assertThat(bench.machine().inspect(NAME).info())
                .containsEntry("target", "4M")
                .containsEntry("actual", "4M");

        bench.machine().reset();
        driver.card().enable();
        assertThat(driver.read(DEVICE, 0, 4)).isEqualTo(1024);
        assertThat(driver.read(DEVICE, 4, 4)).isZero();
    }

    @Test
    void exactlyTheListedPagesGoAndComeBack() {
        driver.start(0).queue(0).submit(pages(7, 2, 1), pages(3, 3, 9));
        assertThat(driver.queue(0).takeUsed()).hasSize(1);
        assertThat(keptPages()).containsExactly(0, 4, 5, 6, 8);
        assertThat(memory().pages().balloonedPages()).isEqualTo(5);

        bench.reload(NAME);
        driver.queue(1).submit(pages(2, 1));
        assertThat(memory().pages().balloonedPages()).isEqualTo(3);

        driver.reset();
        assertThat(memory().pages().balloonedPages()).isZero();
    }

    @Test
    void pagesBeyondRamAreIgnoredAndAnEndlessListIsRefused() {
        driver.start(0).queue(0).submit(pages(0x10_0000, -1 - FIRST));
        assertThat(driver.queue(0).takeUsed()).hasSize(1);
        driver.queue(0).submit(new Buffer(0, 8 << 20, false));
        assertThat(driver.needsReset()).isTrue();
        assertThat(memory().pages().balloonedPages()).isZero();
    }

    @ParameterizedTest
    @CsvSource({"2, false", "3, true", "4, true"})
    void wholePagesThatAreReportedFreeAreDroppedButNotBallooned(int queue, boolean withStatistics) {
        VirtioRing ring =
                driver.start(REPORTING | (withStatistics ? STATISTICS : 0)).queue(queue);
        ring.submit(new Buffer(address(0), 2 * PAGE, true), new Buffer(address(4) + 8, 3 * PAGE, true));
        assertThat(ring.takeUsed()).hasSize(1);
        assertThat(keptPages()).containsExactly(2, 3, 4, 7, 8, 9);
        assertThat(memory().pages().balloonedPages()).isZero();
    }

    @Test
    void aReportWithoutTheFeatureDropsNothing() {
        driver.start(0).queue(3).submit(new Buffer(address(0), PAGE, true));
        assertThat(driver.needsReset()).isTrue();
        assertThat(keptPages()).hasSize(10);
    }

    @Test
    void statisticsArePassedOnAndAskedForAgainByNewCodeToo() {
        VirtioRing ring = driver.start(STATISTICS).queue(2);
        ring.submit(statistic(6, 5L << 32), statistic(999, 1), statistic(2, 17));
        assertThat(memory().guestStatistics()).isEqualTo(Map.of("available", 5L << 32, "major-faults", 17L));

        bench.reload(NAME);
        assertThat(bench.machine().inspect(NAME).info())
                .containsEntry("statistics", "available=21474836480 major-faults=17");
        bench.advance(Duration.ofMillis(4999));
        assertThat(ring.takeUsed()).isEmpty();
        bench.advance(Duration.ofMillis(1));
        assertThat(ring.takeUsed()).hasSize(1);
        ring.submit(statistic(6, 1));
        assertThat(memory().guestStatistics()).containsEntry("available", 1L);
    }

    @Test
    void reachingTheTargetAsksForStatisticsAtOnce() {
        VirtioRing ring = driver.start(STATISTICS).queue(2);
        ring.submit(statistic(6, 1));
        bench.memoryManager().balloon(bench.machine().name(), 2 * PAGE);
        driver.write(DEVICE, 4, 4, 1);
        assertThat(ring.takeUsed()).isEmpty();
        driver.write(DEVICE, 4, 4, 2);
        assertThat(ring.takeUsed()).hasSize(1);
    }

    @Test
    void keysTurnFeaturesAndPollingOff() {
        assertThat((byte) driver.offeredFeatures()).isEqualTo((byte) (STATISTICS | DEFLATE_ON_OOM | REPORTING));
        try (Bench plain = Bench.of(
                new MemoryBalloonType(), "deflate-on-oom=off", "free-page-reporting=off", "statistics-interval=0")) {
            VirtioDriver other = new VirtioDriver(plain, NAME).start(STATISTICS);
            assertThat((byte) other.offeredFeatures()).isEqualTo((byte) STATISTICS);
            other.queue(2).submit(other.data(new byte[10]));
            plain.advance(Duration.ofDays(1));
            assertThat(other.queue(2).takeUsed()).isEmpty();
        }
    }

    private static long address(int page) {
        return (long) (FIRST + page) * PAGE;
    }

    private Buffer pages(int... pages) {
        ByteBuffer list = ByteBuffer.allocate(4 * pages.length).order(ByteOrder.LITTLE_ENDIAN);
        IntStream.of(pages).forEach(page -> list.putInt(FIRST + page));
        return driver.data(list.array());
    }

    private Buffer statistic(int tag, long value) {
        ByteBuffer entry = ByteBuffer.allocate(10).order(ByteOrder.LITTLE_ENDIAN);
        return driver.data(entry.putShort((short) tag).putLong(value).array());
    }

    private List<Integer> keptPages() {
        return IntStream.range(0, 10)
                .filter(page -> bench.memory().read(address(page), 8) != 0)
                .boxed()
                .toList();
    }

    private MachineMemory memory() {
        return bench.memoryManager().report().machines().getFirst();
    }
}
