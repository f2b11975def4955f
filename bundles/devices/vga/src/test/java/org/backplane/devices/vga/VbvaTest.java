package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.devices.vga.Rig.BLACK;
import static org.backplane.devices.vga.Rig.RED;
import static org.backplane.devices.vga.Rig.WHITE;
import static org.backplane.devices.vga.VbvaDriver.ACTIVE;
import static org.backplane.devices.vga.VbvaDriver.POINTER_SHAPE;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.backplane.api.display.PointerShape;
import org.backplane.api.display.Seat;
import org.backplane.api.machine.Machine;
import org.backplane.api.pdm.Occasion;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class VbvaTest {
    private static final Area FIRST = new Area(0, 0, 320, 240);
    private static final Area SECOND = new Area(320, 0, 160, 120);
    private static final int HINT = 0x0801_add9;

    private final Rig rig = new Rig("monitors=2");
    private final VbvaDriver driver = new VbvaDriver(rig);

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void itTellsItsConfiguration() {
        assertThat(rig.vbva(VbvaDriver.QUERY_CONF32, 0, -1)).containsExactly(0, 2);
        assertThat(rig.vbva(VbvaDriver.QUERY_CONF32, 99, 1234)).containsExactly(99, 1234);
    }

    @Test
    void eachMonitorShowsItsViewInItsPlace() {
        driver.start(0, FIRST);
        driver.start(1, new Area(-160, 100, 160, 120));
        driver.plot(0, 0, 100, WHITE);
        driver.plot(1, 159, 0, RED);

        assertThat(rig.row(159, 100, 2)).containsExactly(RED, WHITE);
        assertThat(rig.pixel(0, 0)).isZero();
        assertThat(rig.picture.monitors()).containsExactly(new Area(160, 0, 320, 240), new Area(0, 100, 160, 120));
        assertThat(rig.bench.machine().inspect("vga0").info())
                .containsEntry("monitors", "320x240+160+0 (32 bits), 160x120+0+100 (32 bits)");

        rig.vbva(VbvaDriver.INPUT_MAPPING, 0, 0, 320, 240);
        rig.refresh();
        assertThat(rig.picture.pointerArea()).isEqualTo(new Area(160, 0, 320, 240));
    }

    @Test
    void monitorsThatOverlapAreShownSideBySide() {
        driver.start(0, FIRST);
        driver.start(1, new Area(0, 0, 160, 120));
        assertThat(monitors()).containsExactly(FIRST, SECOND);
    }

    @Test
    void aBlankMonitorKeepsItsPlaceAndADisabledOneGoes() {
        startBoth();
        driver.describe(0, FIRST, ACTIVE | VbvaDriver.BLANK);
        assertThat(rig.pixel(1, 1)).isEqualTo(BLACK);
        assertThat(monitors()).containsExactly(FIRST, SECOND);

        driver.describe(1, new Area(0, 0, 0, 0), ACTIVE | VbvaDriver.DISABLED);
        assertThat(monitors()).containsExactly(FIRST);
    }

    @ParameterizedTest
    @CsvSource({
        "2, 0, 1, 1",
        "-1, 0, 1, 1",
        "0, 0, 0, 1",
        "0, 0, -1, -1",
        "0, 0, 1, 16385",
        "0, -2147483648, 1, 1",
        "0, 2147483647, 1, 1"
    })
    void anImpossibleMonitorChangesNothing(int index, int x, int width, int height) {
        driver.start(0, FIRST);
        rig.vbva(VbvaDriver.INFO_SCREEN, index, x, 0, 0, 4096, width, height, ACTIVE << 16 | 32);

        assertThat(monitors()).containsExactly(FIRST);
        assertThat(rig.bench.takeGuestErrors()).singleElement().asString().contains("impossible screen");
    }

    @ParameterizedTest
    @CsvSource({"16777215, 4096, 32", "-1, 4096, 32", "0, -1, 32", "0, 0, 32", "0, 4096, 9", "0, 4096, 65535"})
    void aFrameBufferThatCannotBeReadIsBlack(int start, int pitch, int depth) {
        driver.plot(0, 0, 0, WHITE);
        rig.vbva(VbvaDriver.INFO_SCREEN, 0, 0, 0, start, pitch, 32, 24, ACTIVE << 16 | depth);
        rig.refresh();
        assertThat(rig.picture.pixels()).hasSize(32 * 24).containsOnly(BLACK);
    }

    @Test
    void aMonitorThatWouldMakeThePictureHugeIsLeftOut() {
        driver.start(0, FIRST);
        driver.start(1, new Area(65_536, 65_536, 160, 120));
        assertThat(monitors()).containsExactly(FIRST);
    }

    @Test
    void aPointerHasAlphaOrAMaskAndCanHide() {
        rig.refresh();
        assertThat(rig.picture.pointer()).isEmpty();

        assertThat(rig.vbva(POINTER_SHAPE, -1, 0b111, 1, 9, 2, 1, 0, 0x8012_3456, 0)[0])
                .isZero();
        PointerShape alpha = pointer();
        assertThat(List.of(alpha.hotX(), alpha.hotY(), alpha.pixel(0, 0), alpha.pixel(1, 0)))
                .containsExactly(1, 0, 0x8012_3456, 0);
        rig.vbva(POINTER_SHAPE, -1, 0, 0, 0, 0, 0);
        assertThat(pointer()).isSameAs(PointerShape.HIDDEN);
        rig.vbva(POINTER_SHAPE, -1, 1, 0, 0, 0, 0);
        assertThat(pointer()).isSameAs(alpha);

        rig.vbva(POINTER_SHAPE, -1, 0b101, 0, 0, 3, 1, 0b0110_0000, 0xff_ffff, 0, 0xff_ffff);
        assertThat(IntStream.range(0, 3).map(x -> pointer().pixel(x, 0))).containsExactly(WHITE, 0, BLACK);
    }

    @ParameterizedTest
    @CsvSource({"0, 1", "-1, 1", "257, 1", "65536, 65536", "256, 256"})
    void aPointerThatIsImpossibleOrCutShortLeavesTheLastOne(int width, int height) {
        startBoth();
        PointerShape last = pointer();
        assertThat(rig.vbva(POINTER_SHAPE, -1, 0b111, 0, 0, width, height, 0, 0)[0])
                .isNegative();
        assertThat(pointer()).isSameAs(last);
    }

    @Test
    void aResizeInterruptsTheDriverWhichThenReadsTheHints() {
        startBoth();
        assertThat(driver.hints()).containsOnly(-1);
        assertThat(rig.screen().resize(List.of(new Area(10, 20, 800, 600)))).isTrue();
        assertThat(rig.card.isInterrupting()).isTrue();
        assertThat(rig.load(VbvaDriver.HOST_FLAGS)).isEqualTo(0x22);

        rig.bench.writePort(0x3b0, 4, -1);
        assertThat(rig.card.isInterrupting()).isFalse();
        assertThat(driver.hints()).containsExactly(HINT, 800, 600, 32, 0, 10, 20, 1, HINT, 0, 0, 32, 1, 0, 0, 0);
        driver.listenForHints();
        assertThat(rig.card.isInterrupting()).isFalse();
    }

    @Test
    void aHintWaitsForADriverAlsoAcrossAReset() {
        assertThat(rig.screen().resize(List.of(FIRST, SECOND))).isFalse();
        reset();
        assertThat(driver.hints()).containsExactly(HINT, 320, 240, 32, 0, 0, 0, 1, HINT, 160, 120, 32, 1, 320, 0, 1);
    }

    @Test
    void aHintForTooManyMonitorsIsRefused() {
        startBoth();
        assertThat(rig.screen().resize(List.of(FIRST, SECOND, SECOND))).isFalse();
        assertThat(rig.card.isInterrupting()).isFalse();
    }

    @Test
    void anyCommandsLeaveAPictureAndAStateThatLoads() {
        Random random = new Random(1);
        int[] values = {
            0, 0, 0, 1, 1, 2, 5, 13, 32, 64, 0x1_0020, 0x20_ffff, 1 << 24, Integer.MAX_VALUE, Integer.MIN_VALUE, -1
        };
        for (int round = 0; round < 3000; round++) {
            rig.vbva(
                    random.nextInt(23),
                    random.ints(random.nextInt(12), 0, values.length)
                            .map(index -> values[index])
                            .toArray());
            if (round % 20 == 0) {
                rig.bench.reload("vga0");
                assertThat(monitors()).isNotEmpty();
            }
        }
    }

    @Test
    void newCodeGoesOnWithThePictureThePointerAndTheRing() {
        startBoth();
        driver.plot(0, 2, 2, RED);
        driver.report(0, 2, 2);
        rig.bench.reload("vga0");
        assertShowsBoth(rig.bench.machine());
        assertThat(rig.pixel(2, 2)).isEqualTo(RED);

        driver.plot(1, 3, 30, RED);
        driver.report(1, 3, 30);
        assertThat(rig.refresh()).containsExactly(new Area(323, 30, 1, 1));
    }

    @ParameterizedTest
    @EnumSource(names = {"FORK", "SAVE", "MIGRATION"})
    void aCopyKeepsThePictureWhileTheOriginalDrawsOn(Occasion occasion) {
        startBoth();
        Machine copy = rig.bench.copy("copy", occasion);
        driver.plot(0, 1, 1, RED);
        assertShowsBoth(copy);
    }

    @Test
    void aViewerSeesARevert() {
        startBoth();
        rig.bench.machine().snapshots().take("before");
        driver.plot(0, 1, 1, RED);
        driver.report(0, 1, 1);
        assertThat(rig.pixel(1, 1)).isEqualTo(RED);

        rig.bench.machine().snapshots().revert("before");
        rig.bench.settle();
        assertThat(rig.pixel(1, 1)).isEqualTo(WHITE);
    }

    @Test
    void aResetBringsBackAnEmptyTextScreen() {
        startBoth();
        rig.screen().resize(List.of(FIRST));
        reset();

        assertThat(monitors()).containsExactly(new Area(0, 0, 720, 400));
        assertThat(Arrays.stream(rig.picture.pixels()).filter(pixel -> pixel != BLACK))
                .as("the cursor")
                .hasSize(9 * 2)
                .containsOnly(Rig.GREY);
        assertThat(rig.picture.pointer()).isEmpty();
        assertThat(rig.card.isInterrupting()).isFalse();
    }

    @Test
    void turningVbeOffTakesTheMonitorsFromVbva() {
        startBoth();
        rig.setVbeMode(320, 240, 32, 0);
        driver.describe(0, FIRST, ACTIVE);
        assertThat(rig.pixel(1, 1)).as("a driver with a ring loses no pixels").isEqualTo(WHITE);
        rig.dispi(4, 0);
        assertThat(monitors()).containsExactly(new Area(0, 0, 720, 400));
    }

    private void startBoth() {
        driver.start(0, FIRST);
        driver.start(1, SECOND);
        driver.listenForHints();
        driver.plot(0, 1, 1, WHITE);
        driver.plot(1, 1, 1, RED);
        rig.vbva(POINTER_SHAPE, -1, 0b111, 0, 0, 1, 1, 0, RED);
        rig.refresh();
    }

    private static void assertShowsBoth(Machine machine) {
        Seat seat = Seat.at(machine);
        seat.refresh();
        Picture picture = seat.picture();
        assertThat(picture.monitors()).containsExactly(FIRST, SECOND);
        assertThat(List.of(picture.pixel(1, 1), picture.pixel(321, 1))).containsExactly(WHITE, RED);
        assertThat(picture.pointer().orElseThrow().pixel(0, 0)).isEqualTo(RED);
    }

    private void reset() {
        rig.bench.machine().reset();
        rig.bench.settle();
        rig.card.enable();
    }

    private List<Area> monitors() {
        rig.refresh();
        return rig.picture.monitors();
    }

    private PointerShape pointer() {
        rig.refresh();
        return rig.picture.pointer().orElseThrow();
    }
}
