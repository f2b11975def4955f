package org.backplane.devices.vmmdev;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.backplane.api.display.Area;
import org.backplane.api.display.VisibleRegions;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.api.input.Pointer;
import org.backplane.bench.Bench;
import org.backplane.bench.VmmDevDriver;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The pointer and seamless mode. */
class DesktopTest {
    private static final int GET_MOUSE = 1;
    private static final int SET_MOUSE = 2;
    private static final int FILTER = 42;
    private static final int DRIVER_STARTS = 50;
    private static final int CAPABILITIES = 56;
    private static final int SET_REGIONS = 72;
    private static final int GET_SEAMLESS = 73;

    private final Bench bench = Bench.of(new VmmDevType());
    private final VmmDevDriver driver = new VmmDevDriver(bench);
    private final Pointer pointer = bench.machine().offers().of(Pointer.class).getFirst();
    private final VisibleRegions windows =
            bench.machine().offers().of(VisibleRegions.class).getFirst();

    @AfterEach
    void powerOff() {
        bench.close();
    }

    @Test
    void aGuestThatAsksForPositionsGetsAnEventAndTheLatest() {
        driver.request(FILTER, Events.MOUSE_POSITION_CHANGED, 0);
        assertThat(pointer.moveTo(1, 2)).isFalse();
        driver.request(SET_MOUSE, 0x11, 0, 0);
        assertThat(pointer.moveTo(3, 4)).isTrue();
        pointer.moveTo(5, 1 << 20);
        bench.reload("vmmdev0");

        assertThat(pointer.hasUnread()).isTrue();
        assertThat(driver.takeEvents()).isEqualTo(1 << 9);
        VmmDevDriver.Answer status = driver.request(GET_MOUSE, 0, 0, 0);
        assertThat(List.of(status.get(0, 4), status.get(4, 4), status.get(8, 4)))
                .containsExactly(0x13L, 5L, 0xffffL);
        assertThat(pointer.hasUnread()).isFalse();

        driver.request(DRIVER_STARTS, 0x10004, 0);
        assertThat(pointer.moveTo(1, 2)).isFalse();
    }

    @Test
    void regionsAreCutToThePlaneAndKept() {
        driver.request(SET_REGIONS, 3, -5, 2, 10, 4, 9, 9, 1, 1, Integer.MIN_VALUE, 7, Integer.MAX_VALUE, 8);
        bench.reload("vmmdev0");
        assertThat(windows.visibleRegions()).contains(List.of(new Area(0, 2, 10, 2), new Area(0, 7, 1 << 25, 1)));
        driver.request(SET_REGIONS, 0);
        assertThat(windows.visibleRegions()).contains(List.of());
    }

    @Test
    void tooManyRegionsChangeNothing() {
        int[] tooMany = new int[1 + 4 * 4097];
        tooMany[0] = 4097;
        for (int[] words : List.of(tooMany, new int[] {2, 0, 0, 1, 1}, new int[] {-1, 0, 0, 1, 1})) {
            assertThat(driver.request(SET_REGIONS, words).status()).isEqualTo(HgcmStatus.INVALID_PARAMETER);
        }
        assertThat(bench.takeGuestErrors()).isNotEmpty();
        assertThat(windows.visibleRegions()).isEmpty();
    }

    @Test
    void regionsEndWithTheCapabilityTheDriverTheHostsWishOrAReset() {
        for (Runnable end : List.<Runnable>of(
                () -> driver.request(CAPABILITIES, 0, 1),
                () -> driver.request(DRIVER_STARTS, 0x10004, 0),
                () -> windows.requestSeamless(false),
                bench.machine()::reset)) {
            driver.request(CAPABILITIES, 1, 0);
            driver.request(SET_REGIONS, 1, 0, 0, 1, 1);
            assertThat(windows.visibleRegions()).isPresent();
            end.run();
            assertThat(windows.visibleRegions()).isEmpty();
        }
    }

    @Test
    void onlyACapableGuestIsAskedForItsWindows() {
        driver.request(FILTER, Events.SEAMLESS_MODE_CHANGE_REQUEST, 0);
        assertThat(windows.requestSeamless(true)).isFalse();
        driver.request(CAPABILITIES, 1, 0);
        assertThat(driver.request(GET_SEAMLESS, 9, 0).get(0, 4)).isZero();
        assertThat(windows.requestSeamless(true)).isTrue();
        assertThat(driver.takeEvents()).isEqualTo(1 << 5);
        assertThat(driver.request(GET_SEAMLESS, 0, 1 << 5).get(0, 4)).isOne();
    }
}
