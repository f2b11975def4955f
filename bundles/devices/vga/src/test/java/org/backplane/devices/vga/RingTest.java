package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.devices.vga.Rig.RED;
import static org.backplane.devices.vga.Rig.WHITE;

import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.api.display.Area;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RingTest {
    private static final Area FIRST = new Area(0, 0, 320, 240);
    private static final Area BELOW = new Area(0, 240, 320, 240);
    private static final int RING = VbvaDriver.ring(0);

    private final Rig rig = new Rig("monitors=2");
    private final VbvaDriver driver = new VbvaDriver(rig);

    @BeforeEach
    void start() {
        driver.start(0, FIRST);
        rig.refresh();
    }

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void onlyWhatTheGuestReportsIsLookedAt() {
        driver.plot(0, 5, 6, WHITE);
        driver.plot(0, 5, 100, WHITE);
        assertThat(rig.refresh()).isEmpty();
        driver.report(0, 5, 6);
        assertThat(rig.refresh()).containsExactly(new Area(5, 6, 1, 1));
    }

    @Test
    void recordsWrapAroundAndNoneIsLostWhileNobodyLooks() {
        driver.plot(0, 0, 239, WHITE);
        for (int y = 0; y < 200; y++) {
            driver.plot(0, y, y, RED);
            driver.report(0, y, y);
        }
        assertThat(rig.refresh()).containsExactly(new Area(0, 0, 200, 200));
        assertThat(IntStream.range(0, 200).map(y -> rig.picture.pixel(y, y))).containsOnly(RED);
    }

    @Test
    void watchingLeavesTheRingAsItIs() {
        driver.report(0, 1, 1);
        rig.refresh();
        assertThat(rig.load(RING + VbvaDriver.FIRST_RECORD)).isZero();
        rig.vbva(VbvaDriver.FLUSH, 0);
        assertThat(rig.load(RING + VbvaDriver.FIRST_RECORD)).isEqualTo(1);
        assertThat(rig.load(RING + VbvaDriver.DATA_OFFSET)).isEqualTo(8);
    }

    @Test
    void aRecordCountsOnceItIsCompleteAlsoIfAFlushHasCutIt() {
        driver.plot(0, 5, 6, WHITE);
        int record = driver.beginRecord(0, 5, 6);
        rig.vbva(VbvaDriver.FLUSH, 0);
        assertThat(rig.refresh()).isEmpty();
        driver.endRecord(record);
        assertThat(rig.refresh()).containsExactly(new Area(5, 6, 1, 1));

        driver.plot(0, 7, 80, WHITE);
        driver.report(0, 7, 80);
        assertThat(rig.refresh()).containsExactly(new Area(7, 80, 1, 1));
    }

    @Test
    void anUpdateThatNamesNoRectangleMeansAll() {
        driver.plot(0, 5, 200, WHITE);
        driver.describe(0, FIRST, VbvaDriver.ACTIVE);
        driver.describe(0, FIRST, VbvaDriver.ACTIVE);
        driver.report(0, 0, 0);
        assertThat(rig.refresh()).containsExactly(new Area(5, 200, 1, 1));
    }

    @ParameterizedTest
    @ValueSource(ints = {6, 246})
    void aRectangleCountsFromTheFrameBufferOrFromTheDesktop(int y) {
        driver.start(1, BELOW);
        rig.refresh();
        driver.plot(1, 5, 6, WHITE);
        driver.report(1, 5, y);
        assertThat(rig.refresh()).containsExactly(new Area(5, 246, 1, 1));
    }

    @Test
    void withoutARingWritesAreTrackedAgain() {
        assertThat(rig.load(RING)).as("the guest is to write records").isEqualTo(1);
        rig.vbva(VbvaDriver.ENABLE, 0b1110, RING, 0, 0);
        assertThat(rig.load(RING)).isZero();
        rig.refresh();
        driver.plot(0, 5, 6, WHITE);
        assertThat(rig.refresh()).containsExactly(new Area(5, 6, 1, 1));
    }

    @Test
    void aRingMustLieWithinTheMemoryAndBelongToAMonitor() {
        rig.store(0x1000 + VbvaDriver.DATA_LEN, -1);
        assertThat(List.of(
                        driver.enable(0, 0x1000),
                        driver.enable(0, 0xff_ff00),
                        driver.enable(0, -1),
                        driver.enable(2, RING),
                        driver.enable(-1, RING)))
                .containsOnly(-2);
        assertThat(rig.bench.takeGuestErrors()).isNotEmpty().allMatch(error -> error.contains("impossible ring"));
    }

    @Test
    void whateverAGuestWritesIntoItsRingHarmsNobody() {
        driver.plot(0, 0, 0, WHITE);
        Random random = new Random(1);
        int[] values = {0, 1, 7, 8, 63, 64, 1001, 1 << 24, Integer.MAX_VALUE, VbvaDriver.PARTIAL, -1};
        int[] fields = {
            VbvaDriver.DATA_OFFSET,
            VbvaDriver.FREE_OFFSET,
            VbvaDriver.FIRST_RECORD,
            VbvaDriver.FREE_RECORD,
            VbvaDriver.DATA_LEN
        };
        for (int round = 0; round < 1000; round++) {
            rig.store(RING + fields[random.nextInt(fields.length)], values[random.nextInt(values.length)]);
            rig.store(RING + VbvaDriver.RECORDS + 4 * random.nextInt(64), values[random.nextInt(values.length - 2)]);
            rig.store(RING + VbvaDriver.DATA + 4 * random.nextInt(256), random.nextInt());
            if (random.nextBoolean()) {
                rig.vbva(VbvaDriver.FLUSH, 0);
            }
            if (round % 100 == 0) {
                rig.bench.reload("vga0");
            }
            assertThat(rig.pixel(0, 0)).isEqualTo(WHITE);
        }
    }
}
