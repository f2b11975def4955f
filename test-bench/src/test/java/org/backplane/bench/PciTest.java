package org.backplane.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.board.PciHotPlugController;
import org.backplane.api.config.ConfigNode;
import org.backplane.api.device.DeviceType;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.MessageInterrupts;
import org.backplane.api.device.PciFunction;
import org.backplane.api.device.Registers;
import org.backplane.api.machine.DeviceReport;
import org.backplane.api.state.StateTree;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class PciTest {
    private static final IoHandler SEVEN = Registers.of(32).readOnly(0, "seven", () -> 7);

    private PciFunction pci;
    private MessageInterrupts msi;
    private MessageInterrupts msiX;
    private final List<String> hotPlug = new ArrayList<>();
    private final DeviceType type = Fixtures.device("card", context -> {
        pci = context.pci(0x1234, 0xabcd)
                .classCode(0x010802)
                .memoryBar(0, 4096, SEVEN)
                .ioBar(1, 32, SEVEN)
                .memoryBar64(2, 1L << 33, true, SEVEN)
                .configRegisters(0x40, 4, SEVEN);
        pci.interrupt();
        msi = pci.msi(4);
        msiX = pci.msiX(3, 4);
    });
    private final Bench bench = Bench.builder()
            .device(type)
            .provide(PciHotPlugController.class, new ObligingGuest())
            .start();
    private final Card card = bench.card("card0");

    private final class ObligingGuest implements PciHotPlugController {
        @Override
        public void cardInserted(int slot) {
            hotPlug.add("inserted " + slot);
        }

        @Override
        public void requestRemoval(int slot) {
            hotPlug.add("asked " + slot);
            bench.pciBus().eject(slot);
        }

        @Override
        public void cardRemoved(int slot) {
            hotPlug.add("pulled " + slot);
        }
    }

    @AfterEach
    void close() {
        bench.close();
    }

    @Test
    void identityIsReadOnlyAndDeviceRegistersReachTheDevice() {
        card.writeConfig(0, 4, 0);
        assertThat(card.readConfig(0, 4)).isEqualTo(0xabcd_1234);
        assertThat(card.readConfig(8, 4)).isEqualTo(0x0108_0200);
        assertThat(card.readConfig(0x40, 4)).isEqualTo(7);
        assertThat(card.readConfig(0xfe, 4)).isEqualTo(-1);
        assertThat(bench.pciBus().readConfig(0x1f << 3, 0, 2)).isEqualTo(0xffff);
    }

    @Test
    void barsAnswerWhereTheGuestPutsThemWhileDecodingIsOn() {
        card.enable();
        assertThat(card.bars().values()).extracting(Bench.Range::size).containsExactly(4096L, 32L, 1L << 33, 4096L);
        assertThat(List.of(card.read(0, 0, 4), card.read(1, 0, 4), card.read(2, 0, 4)))
                .containsOnly(7L);
        card.writeConfig(0x10, 4, 0xd000_0000);
        assertThat(card.read(0, 0, 4)).isEqualTo(0xffff_ffffL);
        assertThat(bench.readMmio(0xd000_0000L, 4)).isEqualTo(7);
        card.writeConfig(4, 2, 1);
        assertThat(bench.readMmio(0xd000_0000L, 4)).isEqualTo(0xffff_ffffL);
        assertThat(card.read(1, 0, 4)).isEqualTo(7);
    }

    @Test
    void aBarCannotHideAFixedRange() {
        bench.offer(Fixtures.device(
                "isa", context -> context.ports(0xc000, 1, Registers.of(8).readOnly(0, "id", () -> 1))));
        card.enable();
        bench.machine().attach(ConfigNode.of("isa"));
        assertThat(bench.readPort(0xc000, 1)).isEqualTo(1);
    }

    @Test
    void thePinIsSilentWhileDisabledButShowsInTheStatus() {
        pci.interrupt().raise();
        assertThat(card.isInterrupting()).isTrue();
        card.writeConfig(4, 2, 0x400);
        assertThat(card.isInterrupting()).isFalse();
        assertThat(card.readConfig(6, 2) & 8).isEqualTo(8);
        card.enable();
        assertThat(card.isInterrupting()).isTrue();
        card.enableMsi(0x40);
        assertThat(card.isInterrupting()).isFalse();
    }

    @Test
    void msiSendsOnlyOnceEnabled() {
        msi.signal(0);
        card.enable().enableMsi(0x40);
        msi.signal(3);
        assertThat(bench.takeMessages()).containsExactly(new Bench.Message(Card.MESSAGE_ADDRESS, 0x43));
    }

    @Test
    void aMaskedMsiXVectorStaysPendingEvenAcrossAReload() {
        card.enable().enableMsiX(0x50);
        card.write(4, 2 * 16 + 12, 4, 1);
        msiX.signal(2);
        bench.reload("card0");
        assertThat(card.read(4, 2048, 8)).isEqualTo(4);
        assertThat(bench.takeMessages()).isEmpty();
        card.write(4, 2 * 16 + 12, 4, 0);
        assertThat(bench.takeMessages()).containsExactly(new Bench.Message(Card.MESSAGE_ADDRESS, 0x52));
        assertThat(card.read(4, 2048, 8)).isZero();
    }

    @Test
    void dmaNeedsBusMastering() {
        pci.dma().write(0x1000, 4, 1);
        assertThat(pci.dma().read(0x1000, 4)).isEqualTo(0xffff_ffffL);
        card.enable();
        pci.dma().write(0x1004, 4, 2);
        assertThat(bench.memory().read(0x1000, 8)).isEqualTo(2L << 32);
    }

    @Test
    void aResetGivesTheFirstConfigurationSpace() {
        StateTree first = bench.snapshot("card0");
        card.enable().enableMsiX(0x50);
        pci.interrupt().raise();
        bench.machine().reset();
        assertThat(bench.snapshot("card0")).isEqualTo(first);
        assertThat(card.read(0, 0, 4)).isEqualTo(0xffff_ffffL);
    }

    @Test
    void virtualBoxsSlotsAreTheLastThatAreTaken() {
        List<Integer> slots = new ArrayList<>();
        for (int i = 0; i < 29; i++) {
            slots.add(bench.card(bench.machine().attach(ConfigNode.of("card"))).slot());
        }
        assertThat(slots).startsWith(7, 8).endsWith(0x1f, 2, 3, 4, 5, 0xc, 0xd, 0xe);
        assertThatThrownBy(() -> bench.machine().attach(ConfigNode.of("card"))).hasMessageContaining("every PCI slot");
    }

    @Test
    void aConfiguredAddressIsKeptFreeAndCannotBeTakenTwice() {
        try (Bench two = Bench.builder()
                .device(type)
                .device(type, "pci=6")
                .device(type, "pci=6.1")
                .start()) {
            assertThat(two.card("card0").slot()).isEqualTo(7);
            assertThat(two.card("card1").readConfig(0xe, 1)).isEqualTo(0x80);
            assertThatThrownBy(() -> two.machine().attach(ConfigNode.parse("card,pci=07")))
                    .hasMessage("card3: PCI address 07.0 is taken by card0");
        }
    }

    @Test
    void theGuestHearsOfANewCardAndIsAskedBeforeOneGoes() {
        assertThat(bench.machine().attach(ConfigNode.of("card"))).isEqualTo("card1");
        bench.machine().detach("card0");
        bench.machine().pause();
        bench.machine().detach("card1");
        assertThat(hotPlug).containsExactly("inserted 7", "asked 6", "pulled 7");
        assertThat(bench.pciBus().occupiedSlots()).isZero();
    }

    @Test
    void aCardThatTheGuestEjectsLeavesTheBusAtOnceAndTheMachineSoon() {
        card.enable();
        bench.pciBus().eject(card.slot());
        assertThat(bench.bus().readMmio(card.bars().get(0).first(), 4)).isEqualTo(0xffff_ffffL);
        bench.settle();
        assertThat(bench.machine().devices()).extracting(DeviceReport::name).doesNotContain("card0");
    }
}
