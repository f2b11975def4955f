package org.backplane.devices.e1000;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.backplane.api.network.Frame;
import org.backplane.api.network.NetworkCard;
import org.backplane.network.Checksums;
import org.backplane.network.Offloads;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TransmitTest extends OnTheBench {
    private static final long EOP = 1L << 24;
    private static final long IC = 1L << 26;
    private static final long TSE = 1L << 26;
    private static final long RS = 1L << 27;
    private static final long CONTEXT = 1L << 29;
    private static final long DATA = CONTEXT | 1L << 20;
    private static final long VLE = 1L << 30;
    private static final long IXSM = 1L << 40;
    private static final long TXSM = 1L << 41;
    private static final long IS_TCP = 1L << 24;
    private static final long IS_IPV4 = 1L << 25;
    private static final long IPV4_CHECKSUM = 14 | 24 << 8 | 33 << 16;
    private static final long TCP_CHECKSUM = 34L << 32 | 50L << 40;
    private static final long UDP_CHECKSUM = 34L << 32 | 40L << 40;

    @BeforeEach
    void start() {
        setUpRing(TX, TX_RING);
        write(TCTL, 2);
    }

    @Test
    void aPacketIsGatheredAroundTheEndOfTheRingAlsoByNewCode() {
        write(TX + HEAD, 15);
        write(TX + TAIL, 15);
        byte[] frame = frame(OWN, 9000);
        send(Arrays.copyOf(frame, 14), 0);
        bench.reload(NAME);
        send(Arrays.copyOfRange(frame, 14, 9000), EOP | RS);

        assertThat(onTheWire()).containsExactly(frame);
        assertThat(List.of(isDone(15), isDone(0))).containsExactly(false, true);
        assertThat(read(ICR)).as("TXDW and TXQE").isEqualTo(3);
    }

    @Test
    void shortFramesArePaddedOnRequest() {
        send(frame(OWN, 42), EOP);
        write(TCTL, 2 | 8);
        send(frame(OWN, 42), EOP);

        assertThat(onTheWire()).containsExactly(frame(OWN, 42), Arrays.copyOf(frame(OWN, 42), 60));
    }

    @Test
    void aChecksumToTheEndIsLeftToTheChainAndMovesWithATag() {
        write(CTRL, CTRL_VME);
        byte[] packet = seeded(ipv4(TCP, 101), 121);
        ByteBuffer.wrap(packet).putChar(16, (char) 141);
        post(TX, IPV4_CHECKSUM | TCP_CHECKSUM, CONTEXT);
        post(TX, 0, CONTEXT | TSE);
        send(packet, DATA | EOP | IXSM | TXSM | VLE | 5L << 48);

        Frame frame = wire.takeFrames().getFirst();
        assertThat(frame.checksumStart()).isEqualTo(38);
        assertThat(finish(frame)).containsExactly(tagged(finished(ipv4(TCP, 101)), 5));
    }

    @Test
    void aChecksumThatEndsEarlyIsMadeByTheCard() {
        post(TX, TCP_CHECKSUM | 59L << 48, CONTEXT);
        send(ipv4(TCP, 100), DATA | EOP | TXSM);

        Frame frame = wire.takeFrames().getFirst();
        assertThat(frame.isFinished()).isTrue();
        assertThat(Checksums.sum(frame.bytes(), 34, 26)).isEqualTo(0xffff);
    }

    @Test
    void aLegacyDescriptorAsksForAChecksumAndForNoTagWithoutVlanMode() {
        send(ipv4(UDP, 100), EOP | IC | VLE | 40 << 16 | 34L << 40);

        byte[] frame = onTheWire().getFirst();
        assertThat(frame).hasSize(142);
        assertThat(Checksums.sum(frame, 34, 108)).isEqualTo(0xffff);
    }

    @Test
    void tcpLeavesUncutWithItsLengthsAndCountsAsItsSegments() {
        segmentation(TCP_CHECKSUM, IS_TCP | IS_IPV4, 54, 1000);
        send(seeded(ipv4(TCP, 2500), 0), DATA | TSE | EOP | IXSM | TXSM);

        Frame frame = wire.takeFrames().getFirst();
        assertThat(frame.segmentSize()).isEqualTo(1000);
        assertThat(finish(new Frame(frame.bytes(), 34, 50, 0))).containsExactly(finished(ipv4(TCP, 2500)));
        assertThat(IntStream.of(0x4080, 0x4090, 0x4094, 0x4090, 0x40e8, 0x40ec, 0x40f8, 0x4080)
                        .map(this::read))
                .as("GPTC, GOTC and again, PTC1023, PTC1522, TSCTC, GPTC again")
                .containsExactly(3, 2500 + 3 * 58, 0, 0, 1, 2, 1, 0);
    }

    @Test
    void tcpOverIpv6LeavesUncutWithItsPayloadLength() {
        byte[] packet = frame(OWN, 74 + 3000);
        ByteBuffer.wrap(packet).putInt(12, 0x86dd_6000).put(66, (byte) 0x50);
        post(TX, 14 | 54L << 32 | 70L << 40, CONTEXT | TSE | IS_TCP | 74L << 40 | 1000L << 48);
        send(packet, DATA | TSE | EOP | TXSM);

        Frame frame = wire.takeFrames().getFirst();
        assertThat(frame.segmentSize()).isEqualTo(1000);
        assertThat((int) ByteBuffer.wrap(frame.bytes()).getChar(18)).isEqualTo(3020);
    }

    @Test
    void tcpUnderATagThatTheChainDoesNotKnowIsCutByTheCard() {
        segmentation(TCP_CHECKSUM, IS_TCP | IS_IPV4, 54, 1000);
        write(CTRL, CTRL_VME);
        send(seeded(ipv4(TCP, 2500), 0), DATA | TSE | EOP | IXSM | TXSM | VLE);
        List<byte[]> expected = finish(wire.takeFrames().getFirst());
        expected.forEach(frame -> ByteBuffer.wrap(frame).putChar(12, (char) 0x88a8));

        write(0x38, 0x88a8);
        send(seeded(ipv4(TCP, 2500), 0), DATA | TSE | EOP | IXSM | TXSM | VLE);

        assertThat(onTheWire()).hasSize(3).containsExactlyElementsOf(expected);
    }

    @Test
    void udpIsCutIntoDatagrams() {
        segmentation(UDP_CHECKSUM, IS_IPV4, 42, 251);
        send(seeded(ipv4(UDP, 300), 0), DATA | TSE | EOP | IXSM | TXSM);

        byte[] second = ipv4(UDP, 49);
        second[19]++;
        assertThat(onTheWire()).containsExactly(finished(ipv4(UDP, 251)), finished(second));
    }

    @Test
    void framesThatTheChainRefusesWaitInOrderThroughNewCodeAndARestore() {
        wire.setRoom(1);
        IntStream.range(60, 64).forEach(length -> send(frame(OWN, length), EOP | RS));
        bench.reload(NAME);
        bench.rebuild();
        assertThat(isDone(2)).isFalse();
        assertThat(read(STATUS) & 0x10).as("TXOFF").isNotZero();

        wire.setRoom(9);

        assertThat(wire.takeFrames()).extracting(Frame::length).containsExactly(60, 61, 62, 63);
        assertThat(read(STATUS) & 0x10).isZero();
    }

    @Test
    void aPulledCableEmptiesTheRing() {
        wire.setRoom(0);
        send(frame(OWN, 60), EOP | RS);
        send(frame(OWN, 60), EOP | RS);

        bench.machine().lookUp(NAME, NetworkCard.class).orElseThrow().setCable(false);

        assertThat(isDone(1)).isTrue();
        assertThat(wire.takeFrames()).isEmpty();
    }

    @Test
    void aPhyInLoopbackGivesTheCardItsOwnFramesAndNoOthers() {
        setUpRing(RX, RX_RING);
        write(RCTL, 2);
        post(RX, 0x3_0000, 0);
        write(0x20, 1 << 26 | 1 << 21 | 0x4140);
        wire.send(new Frame(frame(OWN, 70)));
        wire.setLinkUp(false);

        send(frame(OWN, 100), EOP);
        wire.setLinkUp(true);
        send(frame(OWN, 100), EOP);

        assertThat(bench.memory().read(RX_RING + 8, 2)).isEqualTo(104);
        assertThat(wire.takeFrames()).isEmpty();
    }

    @Test
    void aLongRingIsSentWholeOnceTheTransmitterIsEnabled() {
        write(TCTL, 0);
        write(TX + LEN, 16 * 2048);
        write(0x3828, 1 << 25);
        long buffer = buffer(frame(OWN, 60));
        for (int index = 0; index < 2000; index++) {
            bench.memory().write(TX_RING + 16L * index, 8, buffer);
            bench.memory().write(TX_RING + 16L * index + 8, 8, EOP | 60);
        }
        write(TX + TAIL, 2000);
        assertThat(wire.takeFrames()).isEmpty();

        write(TCTL, 2);

        assertThat(wire.takeFrames()).hasSize(2000);
        assertThat(read(ICR)).as("TXD_LOW and TXQE").isEqualTo(0x8002);
    }

    @Test
    void malformedFramesAreCountedAndDropped() {
        send(new byte[13], EOP);
        send(new byte[16289], EOP);
        post(TX, 1L << 50, EOP | 60);
        post(TX, 0x1000, DATA | EOP | 0xf_ffff);
        send(frame(OWN, 60), EOP | IC | 59 << 16);
        segmentation(TCP_CHECKSUM, IS_TCP | IS_IPV4, 54, 0);
        send(ipv4(TCP, 100), DATA | TSE | EOP);
        segmentation(TCP_CHECKSUM, IS_TCP | IS_IPV4, 40, 100);
        send(ipv4(TCP, 100), DATA | TSE | EOP);
        segmentation(TCP_CHECKSUM, IS_TCP | IS_IPV4, 200, 100);
        send(ipv4(TCP, 100), DATA | TSE | EOP);
        send(frame(OWN, 60), EOP);

        assertThat(onTheWire()).containsExactly(frame(OWN, 60));
        assertThat(bench.machine().inspect(NAME).counters()).containsEntry("malformed frames", 8L);
    }

    @Test
    void noDescriptorsMakeTheCardFail() {
        Random random = new Random(1);
        write(CTRL, CTRL_VME);
        long buffer = buffer(ipv4(TCP, 1000));
        for (int round = 0; round < 2000; round++) {
            long noise = 1L << random.nextInt(Long.SIZE);
            post(TX, (IPV4_CHECKSUM | TCP_CHECKSUM) ^ noise, CONTEXT | (random.nextLong() & 0x00ff_ff00_0700_0000L));
            post(TX, buffer, EOP | (random.nextBoolean() ? DATA : 0) | (random.nextLong() & 0xffff_ff00_4400_01ffL));
        }

        assertThat(onTheWire()).hasSizeGreaterThan(500);
        assertThat(read(TX + HEAD)).isEqualTo(read(TX + TAIL));
    }

    @Test
    void aTailOutsideTheRingStopsIt() {
        write(TX + TAIL, RING_SIZE);

        assertThat(read(TX + HEAD)).isZero();
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("TDT");
    }

    private void send(byte[] bytes, long fields) {
        post(TX, buffer(bytes), fields | bytes.length);
    }

    private void segmentation(long transportChecksum, long kind, long headers, long segmentSize) {
        post(TX, IPV4_CHECKSUM | transportChecksum, CONTEXT | TSE | kind | headers << 40 | segmentSize << 48);
    }

    private boolean isDone(int index) {
        return bench.memory().read(TX_RING + 16L * index + 12, 1) == 1;
    }

    private List<byte[]> onTheWire() {
        return wire.takeFrames().stream()
                .flatMap(frame -> finish(frame).stream())
                .toList();
    }

    private static List<byte[]> finish(Frame frame) {
        return Offloads.finish(frame).stream().map(Frame::bytes).toList();
    }
}
