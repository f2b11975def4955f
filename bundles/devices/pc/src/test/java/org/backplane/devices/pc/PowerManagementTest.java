package org.backplane.devices.pc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.stream.Stream;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceType;
import org.backplane.api.machine.Machine;
import org.backplane.bench.Bench;
import org.backplane.bench.Fixtures;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PowerManagementTest extends OnTheBoard {
    private static final int SCI = 9;
    private static final int STATUS = 0x4000;
    private static final int ENABLE = 0x4002;
    private static final int CONTROL = 0x4004;
    private static final int TIMER = 0x4008;
    private static final int GPE_STATUS = 0x400c;
    private static final int GPE_ENABLE = 0x400e;
    private static final int EJECT = 0x403c;
    private static final int ARRIVAL = 0x1_0009;
    private static final int REMOVAL = 0x1_0309;

    @Override
    Bench.Builder setUp() {
        return board().set("no-reboot", "on").types(Fixtures.device("card", context -> context.pci(0x1234, 1)));
    }

    private List<Integer> hotPlugEvents() {
        return Stream.generate(() -> bench.readPort(0x4038, 4))
                .takeWhile(event -> event != 0)
                .toList();
    }

    private void plugCard() {
        bench.machine().attach(ConfigNode.parse("card,pci=9"));
        bench.settle();
    }

    private PciHotPlugController controller() {
        return bench.role(PciHotPlugController.class);
    }

    @Test
    void theTimerRunsAt3579545HertzIn24Bits() {
        advance(5 * Crystal.SECOND);
        assertThat(bench.readPort(TIMER, 4)).isEqualTo(5 * 3_579_545 - (1 << 24));
    }

    @Test
    void theTimersCarryInterruptsIfEnabled() {
        bench.writePort(ENABLE, 2, 1);
        advance(2_340_000_000L);
        assertThat(bench.isRaised(SCI)).isFalse();
        advance(10_000_000);
        assertThat(bench.isRaised(SCI)).isTrue();
    }

    @Test
    void thePowerButtonInterruptsUntilItsStatusIsCleared() {
        bench.machine().shutdown();
        assertThat(bench.isRaised(SCI)).isFalse();
        out(ENABLE + 1, 1);
        assertThat(bench.isRaised(SCI)).isTrue();
        bench.writePort(STATUS, 2, 0x100);
        assertThat(bench.isRaised(SCI)).isFalse();
        assertThat(bench.readPort(STATUS, 4)).isEqualTo(0x100_0000);
    }

    @Test
    void onlySoftOffSwitchesOff() {
        bench.writePort(CONTROL, 2, 0x2400);
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("sleep type 1");
        bench.writePort(CONTROL, 2, 0x2000);
        assertThat(bench.machine().ending()).isCompletedWithValue(Machine.Ending.GUEST_POWERED_OFF);
    }

    @ParameterizedTest
    @CsvSource({"0xcf9, 0x02, 0x06", "0x92, 0x02, 0x03", "0x64, 0xff, 0xfe"})
    void eachResetPortResets(int port, int harmless, int reset) {
        out(port, harmless);
        assertThat(bench.machine().status()).isEqualTo(Machine.Status.RUNNING);
        out(port, reset);
        assertThat(bench.machine().ending()).isCompletedWithValue(Machine.Ending.GUEST_REBOOTED);
    }

    @Test
    void aNewCardDecodesAndInterruptsUntilTheGuestHasHeardOfIt() {
        out(GPE_ENABLE, 2);
        plugCard();
        assertThat(config(9, 4) & 7).isEqualTo(3);
        out(GPE_STATUS, 2);
        assertThat(bench.isRaised(SCI)).isTrue();
        assertThat(hotPlugEvents()).containsExactly(ARRIVAL);
        out(GPE_STATUS, 2);
        assertThat(bench.isRaised(SCI)).isFalse();
    }

    @Test
    void aCardStaysUntilTheGuestEjectsIt() {
        plugCard();
        hotPlugEvents();
        controller().requestRemoval(9);
        assertThat(hotPlugEvents()).containsExactly(REMOVAL);
        assertThat(config(9, 0)).isEqualTo(0x1_1234);
        bench.writePort(EJECT, 4, 9);
        assertThat(config(9, 0)).isEqualTo(-1);
    }

    @Test
    void ejectingAPulledCardSparesItsSuccessor() {
        controller().cardRemoved(9);
        plugCard();
        assertThat(hotPlugEvents()).containsExactly(REMOVAL, ARRIVAL);
        bench.writePort(EJECT, 4, 9);
        assertThat(config(9, 0)).isEqualTo(0x1_1234);
    }

    @Test
    void aSlowGuestIsNotAskedTwice() {
        controller().requestRemoval(9);
        assertThat(hotPlugEvents()).containsExactly(REMOVAL);
        controller().cardRemoved(9);
        assertThat(hotPlugEvents()).isEmpty();
    }

    @Test
    void aFunctionOfTheSouthBridgeNeitherComesNorGoesUnderAGuest() {
        DeviceType function = Fixtures.device("function", context -> context.pci(0x1234, 2));
        try (Bench pc = board().device(function, "pci=1.1").start()) {
            assertThat(pc.card("piix3-0").readConfig(0x0e, 1))
                    .as("multi-function")
                    .isEqualTo(0x80);
            assertThatThrownBy(() -> pc.machine().detach("function0")).hasMessageContaining("cannot be unplugged");
            assertThatThrownBy(() -> pc.machine().attach(ConfigNode.parse("function,pci=1.2")))
                    .hasMessageContaining("cannot be plugged");

            pc.withdraw(function);
            assertThat(pc.machine().status()).isEqualTo(Machine.Status.PAUSED);
            assertThat(pc.readPort(0x4038, 4)).as("a hot-plug event").isZero();
        }
    }

    @Test
    void theBoardCannotBeEjected() {
        bench.writePort(EJECT, 4, 7);
        assertThat(config(7, 0)).isEqualTo(0x7113_8086);
    }
}
