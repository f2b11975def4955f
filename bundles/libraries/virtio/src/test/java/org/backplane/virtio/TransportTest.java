package org.backplane.virtio;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.backplane.bench.VirtioDriver.EVENT_IDX;
import static org.backplane.bench.VirtioDriver.INDIRECT_DESC;
import static org.backplane.bench.VirtioDriver.Structure.DEVICE;
import static org.backplane.bench.VirtioDriver.VERSION_1;

import java.util.ArrayList;
import org.backplane.bench.Bench;
import org.backplane.bench.DeviceContract;
import org.backplane.bench.VirtioDriver.Common;
import org.backplane.bench.VirtioRing;
import org.junit.jupiter.api.Test;

class TransportTest extends OnTheBench {
    @Test
    void itIsAModernCardThatOffersTheDevicesFeaturesAndItsOwn() {
        assertThat(driver.card().readConfig(0, 4)).isEqualTo(0x107f_1af4);
        assertThat(driver.card().readConfig(8, 1)).isEqualTo(1);
        assertThat(driver.offeredFeatures()).isEqualTo(OWN_FEATURE | VERSION_1 | INDIRECT_DESC | EVENT_IDX);
        driver.set(Common.DEVICE_FEATURE_SELECT, 2);
        assertThat(driver.get(Common.DEVICE_FEATURE)).isZero();
    }

    @Test
    void itRefusesALegacyDriverAndFeaturesThatItDidNotOffer() {
        assertThat(driver.negotiate(OWN_FEATURE)).isFalse();
        assertThat(driver.negotiate(VERSION_1 | 1)).isFalse();
        assertThat(bench.takeGuestErrors()).hasSize(2);
        driver.ready();
        assertNeedsReset("before FEATURES_OK");
    }

    @Test
    void featuresAreSettledOnceAccepted() {
        driver.start(OWN_FEATURE);
        driver.set(Common.DRIVER_FEATURE_SELECT, 0);
        driver.set(Common.DRIVER_FEATURE, EVENT_IDX);
        assertThat(bench.takeGuestErrors()).hasSize(1);
        assertThat(virtio.negotiated(OWN_FEATURE)).isTrue();
        assertThat(virtio.negotiated(OWN_FEATURE | EVENT_IDX)).isFalse();
        assertThat(events).containsExactly("reset", "ready", "available");
    }

    @Test
    void configurationIsReachedInAnyParts() {
        assertThat(driver.read(DEVICE, 0, 8)).isEqualTo(0x1122_3344_5566_7788L);
        assertThat(driver.read(DEVICE, 5, 1)).isEqualTo(0x33);
        driver.write(DEVICE, 10, 2, 0xabcd);
        driver.write(DEVICE, 11, 1, 0x12);
        assertThat(driver.read(DEVICE, 8, 4)).isEqualTo(0x12cd_0000);
        driver.write(DEVICE, 0, 4, 0);
        assertThat(bench.takeGuestErrors()).hasSize(1);
        assertThat(driver.read(DEVICE, 0, 4)).isEqualTo(0x5566_7788);
    }

    @Test
    void aChangeOfConfigurationStartsAGenerationAndRaisesThePinUntilTheStatusIsRead() {
        long before = driver.start(0).get(Common.CONFIG_GENERATION);
        asDevice(virtio::configChanged);
        assertThat(driver.get(Common.CONFIG_GENERATION)).isNotEqualTo(before);
        assertThat(driver.card().isInterrupting()).isTrue();
        assertThat(driver.takeInterrupts()).isEqualTo(2);
        assertThat(driver.card().isInterrupting()).isFalse();
        assertThat(driver.takeInterrupts()).isZero();
    }

    @Test
    void withMessagesEachSourceHasItsVectorOrNone() {
        driver.card().enableMsiX(0x40);
        driver.start(0).queue(ECHO).submit(driver.room(1));
        asDevice(virtio::configChanged);
        assertThat(bench.takeMessages()).extracting(Bench.Message::data).containsExactly(0x41, 0x40);
        driver.set(Common.QUEUE_SELECT, ECHO);
        driver.set(Common.QUEUE_MSIX_VECTOR, 3);
        assertThat(driver.get(Common.QUEUE_MSIX_VECTOR)).isEqualTo(0xffff);
        driver.queue(ECHO).submit(driver.room(1));
        assertThat(bench.takeMessages()).isEmpty();
        assertThat(driver.card().isInterrupting()).isFalse();
    }

    @Test
    void firmwareDrivesItThroughConfigurationSpaceWithTheBarsOff() {
        driver.card().writeConfig(4, 2, 0x4);
        VirtioRing.Buffer room = driver.throughConfigSpace().start(0).room(2);
        driver.queue(ECHO).submit(driver.data((byte) 7, (byte) 9), room);
        assertThat(driver.bytes(room)).containsExactly(7, 9);
        assertThat(driver.takeInterrupts()).isEqualTo(1);
        assertThat(driver.read(DEVICE, 6, 2)).isEqualTo(0x1122);
    }

    @Test
    void aDriversResetPutsEverythingBack() {
        driver.negotiate(VERSION_1);
        driver.set(Common.QUEUE_SIZE, 2);
        driver.setUpQueue(ECHO);
        driver.ready().queue(ECHO).submit(driver.room(1));
        driver.reset();
        assertThat(driver.card().isInterrupting()).isFalse();
        assertThat(driver.get(Common.DEVICE_STATUS)).isZero();
        assertThat(driver.get(Common.QUEUE_ENABLE)).isZero();
        assertThat(driver.get(Common.QUEUE_SIZE)).isEqualTo(SIZE);
        assertThat(driver.get(Common.QUEUE_MSIX_VECTOR)).isEqualTo(0xffff);
    }

    @Test
    void anEnabledQueueCannotBeResizedAndOneThatIsMissingHasNoSize() {
        driver.start(0).set(Common.QUEUE_SIZE, 0x8000);
        assertThat(bench.takeGuestErrors()).hasSize(1);
        assertThat(driver.get(Common.QUEUE_SIZE)).isEqualTo(SIZE);
        driver.set(Common.QUEUE_SELECT, 2);
        assertThat(driver.get(Common.QUEUE_SIZE)).isZero();
    }

    @Test
    void anAuthorsSlipsAreRefusedAtOnce() {
        Virtio.Builder device = Virtio.device(1).config(0, 4, () -> 0);
        assertThatIllegalArgumentException().isThrownBy(() -> device.config(2, 4, () -> 0));
        assertThatIllegalArgumentException().isThrownBy(() -> device.features(VERSION_1));
        assertThatIllegalArgumentException().isThrownBy(() -> device.serve("odd", 100, _ -> {}));
    }

    @Test
    void itKeepsTheContract() {
        DeviceContract.of(type((_, _) -> {}, new ArrayList<>())).check();
    }
}
