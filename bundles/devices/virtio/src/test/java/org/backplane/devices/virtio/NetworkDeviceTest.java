package org.backplane.devices.virtio;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkCard;
import org.backplane.bench.Bench;
import org.backplane.bench.NetworkEnds;
import org.backplane.bench.VirtioDriver;
import org.backplane.bench.VirtioDriver.Structure;
import org.backplane.bench.VirtioRing;
import org.backplane.bench.VirtioRing.Buffer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class NetworkDeviceTest {
    private static final String NAME = "virtio-net0";
    private static final long GUEST_CSUM_AND_TSO4 = 1 << 1 | 1 << 7;

    private final NetworkEnds ends = new NetworkEnds();
    private final Bench bench = Bench.builder()
            .types(ends.wireType())
            .device(new NetworkDeviceType(), "mac=02-00-00-00-00-2A")
            .chain(NetworkEnds.WIRE)
            .start();
    private final VirtioDriver driver = new VirtioDriver(bench, NAME).start(0);

    @AfterEach
    void close() {
        bench.close();
    }

    /** A TCP segment with 250 bytes, to be cut into pieces of 100. */
    private static Frame uncut() {
        byte[] bytes = new byte[54 + 250];
        ByteBuffer.wrap(bytes).putInt(12, 0x0800_4500).put(46, (byte) 0x50);
        return new Frame(bytes, 34, 50, 100);
    }

    private void transmit(String header, int length) {
        driver.queue(1)
                .submit(driver.data(Arrays.copyOf(HexFormat.of().parseHex(header), 12)), driver.data(new byte[length]));
    }

    private List<Integer> receivedLengths() {
        return driver.queue(0).takeUsed().stream().map(VirtioRing.Used::length).toList();
    }

    @Test
    void itShowsItsAddressAndItsLink() {
        assertThat(driver.read(Structure.DEVICE, 0, 8)).isEqualTo(0x0001_2a00_0000_0002L);
        driver.takeInterrupts();

        bench.machine().lookUp(NAME, NetworkCard.class).orElseThrow().setCable(false);
        transmit("", 60);

        assertThat(driver.takeInterrupts() & 2).isEqualTo(2);
        assertThat(driver.read(Structure.DEVICE, 6, 2)).isZero();
        assertThat(ends.wire().takeFrames()).isEmpty();
    }

    @Test
    void framesThatTheChainRefusesWaitInOrderAlsoForNewCode() {
        ends.wire().setRoom(0);
        transmit("", 60);
        transmit("", 61);
        bench.reload(NAME);
        assertThat(driver.queue(1).takeUsed()).isEmpty();

        ends.wire().setRoom(9);
        bench.settle();

        assertThat(ends.wire().takeFrames()).extracting(Frame::length).containsExactly(60, 61);
        assertThat(driver.queue(1).takeUsed()).hasSize(2);
    }

    @Test
    void aDriverWithoutOffloadsGetsFinishedFramesAsItHasRoom() {
        driver.queue(0).submit(driver.room(2000));
        assertThat(ends.wire().send(uncut())).isTrue();
        assertThat(ends.wire().send(uncut())).isFalse();
        bench.rebuild();
        int wakeUps = ends.wire().wakeUps();

        driver.queue(0).submit(driver.room(2000));
        driver.queue(0).submit(driver.room(2000));

        assertThat(receivedLengths()).containsExactly(166, 166, 116);
        assertThat(ends.wire().wakeUps()).isGreaterThan(wakeUps);
    }

    @Test
    void offloadsPassBothWays() {
        driver.start(GUEST_CSUM_AND_TSO4);
        Buffer room = driver.room(2000);
        driver.queue(0).submit(room);
        ends.wire().send(uncut());
        assertThat(HexFormat.of().formatHex(driver.bytes(room))).startsWith("010136006400220010000100");

        transmit("01013600640022001000", 304);

        assertThat(ends.wire().takeFrames())
                .singleElement()
                .extracting(Frame::checksumStart, Frame::checksumField, Frame::segmentSize)
                .containsExactly(34, 50, 100);
    }

    @Test
    void malformedFramesAreCountedAndDropped() {
        transmit("", 13);
        transmit("", 70_000);
        transmit("01000000000022001000", 51);
        transmit("01013600010022001000", 304);
        transmit("00013600640022001000", 304);
        transmit("01033600640022001000", 304);

        assertThat(ends.wire().takeFrames()).isEmpty();
        assertThat(driver.queue(1).takeUsed()).hasSize(6);
        assertThat(bench.machine().inspect(NAME).counters()).containsEntry("malformed frames", 6L);
    }
}
