package org.backplane.devices.e1000;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.backplane.api.network.Frame;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ReceiveTest extends OnTheBench {
    private static final int EN = 1 << 1;
    private static final int UPE = 1 << 3;
    private static final int MPE = 1 << 4;
    private static final int LPE = 1 << 5;
    private static final int BAM = 1 << 15;
    private static final int VFE = 1 << 18;
    private static final int SECRC = 1 << 26;
    private static final int RXCSUM = 0x5000;
    private static final String BROADCAST = "ffffffffffff";
    private static final String GROUP = "01005e0034a2";
    private static final String OTHER = "020000000009";

    private record Filled(
            @SuppressWarnings("ArrayRecordComponent") byte[] bytes, int checksum, int status, int errors, int tag) {
        int length() {
            return bytes.length;
        }
    }

    private int next;

    @BeforeEach
    void start() {
        setUpRing(RX, RX_RING);
        write(RCTL, EN | SECRC);
    }

    @Test
    void aShortFrameArrivesPaddedAndWithItsCheckSequence() {
        write(RCTL, EN);
        write(0x2c00, 64);
        offerBuffers(12);

        wire.send(new Frame(frame(OWN, 42)));

        byte[] bytes = takeFilled().getFirst().bytes();
        CRC32 crc = new CRC32();
        crc.update(bytes);
        assertThat(bytes).hasSize(64).startsWith(Arrays.copyOf(frame(OWN, 42), 60));
        assertThat(crc.getValue()).as("the residue of a good frame").isEqualTo(0x2144_df1c);
        assertThat(read(ICR)).as("SRPD and RXT0").isEqualTo(0x1_0080);
        assertThat(IntStream.of(0x4074, 0x4088, 0x405c, 0x40d0).map(this::read))
                .as("GPRC, GORC, PRC64, TPR")
                .containsExactly(1, 64, 1, 1);
    }

    @Test
    void aJumboFrameTakesSeveralBuffersAsTheyCome() {
        write(RCTL, EN | SECRC | LPE | 1 << 25 | 3 << 16);
        offerBuffers(1);
        post(RX, 0, 0);
        wire.send(new Frame(frame(OWN, 9000)));
        assertThat(read(ICR)).as("RXDMT0").isEqualTo(0x10);
        bench.reload(NAME);

        offerBuffers(2);

        List<Filled> filled = takeFilled();
        assertThat(filled).extracting(Filled::length).containsExactly(4096, 0, 4096, 808);
        assertThat(filled).extracting(piece -> piece.status() & 3).containsExactly(1, 1, 1, 3);
        assertThat(filled.getLast().bytes()).isEqualTo(Arrays.copyOfRange(frame(OWN, 9000), 8192, 9000));
    }

    @Test
    void longFramesAreCountedAndDroppedUnlessEnabled() {
        assertThat(passes(frame(OWN, 1518))).isTrue();
        assertThat(passes(frame(OWN, 1519))).isFalse();
        write(RCTL, EN | LPE);
        assertThat(passes(frame(OWN, 16381))).isFalse();
        assertThat(read(0x40ac)).as("ROC").isEqualTo(2);
    }

    @Test
    void theChainIsHeldBackUntilAllSegmentsHaveBuffersAlsoAfterARestore() {
        offerBuffers(1);
        assertThat(wire.send(new Frame(ipv4(TCP, 250), 34, 50, 100))).isTrue();
        assertThat(wire.send(new Frame(frame(OWN, 70)))).isFalse();
        bench.rebuild();
        int wakeUps = wire.wakeUps();

        offerBuffers(3);

        assertThat(wire.wakeUps()).isGreaterThan(wakeUps);
        assertThat(wire.send(new Frame(frame(OWN, 70)))).isTrue();
        assertThat(takeFilled()).extracting(Filled::length).containsExactly(154, 154, 104, 70);
    }

    @Test
    void aResetLetsTheChainGoOn() {
        wire.send(new Frame(frame(OWN, 60)));
        assertThat(wire.send(new Frame(frame(OWN, 60)))).isFalse();
        int wakeUps = wire.wakeUps();

        write(CTRL, 1 << 26);

        assertThat(wire.wakeUps()).isGreaterThan(wakeUps);
        assertThat(wire.send(new Frame(frame(OWN, 60)))).isTrue();
    }

    @Test
    void addressesPassByTheirEntriesOrByPromiscuity() {
        assertThat(passing()).containsExactly(OWN);
        write(RCTL, EN | BAM);
        assertThat(passing()).containsExactly(OWN, BROADCAST);
        write(RCTL, EN | UPE);
        assertThat(passing()).containsExactly(OWN, OTHER);
        write(RCTL, EN | MPE);
        assertThat(passing()).containsExactly(OWN, GROUP, BROADCAST);

        write(RCTL, EN);
        write(0x5404, 0x5634);
        write(0x5478, 0x0000_0002);
        write(0x547c, 0x8000_0900);
        assertThat(passing()).containsExactly(OTHER);
    }

    @Test
    void aGroupPassesByTheBitsOfItsAddressThatAreChosen() {
        int[] hashes = {0xa23, 0x446, 0x88d, 0x234};
        for (int choice = 0; choice < hashes.length; choice++) {
            int register = 0x5200 + 4 * (hashes[choice] >> 5);
            write(RCTL, EN | choice << 12);
            write(register, 1 << (hashes[choice] & 31));
            assertThat(passing()).containsExactly(OWN, GROUP);
            write(register, 0);
        }
        assertThat(read(0x407c)).as("MPRC").isEqualTo(4);
    }

    @Test
    void tagsAreFilteredAndStripped() {
        byte[] frame = tagged(frame(OWN, 100), 0x6021);
        assertThat(receive(frame).bytes()).isEqualTo(frame);
        write(RCTL, EN | SECRC | VFE);
        assertThat(passes(frame)).isFalse();

        write(0x5604, 2);
        write(CTRL, CTRL_VME);

        Filled filled = receive(frame);
        assertThat(filled.bytes()).isEqualTo(frame(OWN, 100));
        assertThat(filled.tag()).isEqualTo(0x6021);
        assertThat(filled.status() & 8).as("VP").isNotZero();
    }

    @Test
    void checksumsAreJudgedOnRequest() {
        assertThat(verdictOn(finished(ipv4(TCP, 101)))).as("IXSM").isEqualTo(0x00_04);
        write(RXCSUM, 0x300);

        assertThat(verdictOn(finished(ipv4(TCP, 101)))).isEqualTo(0x00_60);
        assertThat(verdictOn(tagged(finished(ipv4(UDP, 1)), 5))).isEqualTo(0x00_60);
        assertThat(verdictOn(with(finished(ipv4(TCP, 101)), 100, 0))).as("TCPE").isEqualTo(0x20_60);
        assertThat(verdictOn(with(finished(ipv4(TCP, 101)), 18, 0))).as("IPE").isEqualTo(0x40_60);
        assertThat(verdictOn(with(finished(ipv4(UDP, 101)), 40, 0)))
                .as("UDP has none")
                .isEqualTo(0x00_40);
        assertThat(verdictOn(with(finished(ipv4(TCP, 101)), 20, 0x2000)) & 0x20)
                .as("a fragment")
                .isZero();
        assertThat(verdictOn(with(finished(ipv4(TCP, 101)), 16, 9000)))
                .as("cut short")
                .isEqualTo(0x00_04);
    }

    @Test
    void thePacketChecksumStartsWhereTheDriverSays() {
        write(RXCSUM, 58);

        assertThat(receive(with(frame(OWN, 60), 58, 0x1234)).checksum()).isEqualTo(0xcbed);
    }

    @Test
    void aRingOutsideRamIsReported() {
        offerBuffers(1);
        write(RX + 4, 0xffff_ffff);

        wire.send(new Frame(frame(OWN, 60)));

        assertThat(read(RX + HEAD)).isZero();
        assertThat(bench.takeGuestErrors()).singleElement().asString().contains("receive ring");
    }

    private static byte[] with(byte[] frame, int offset, int word) {
        ByteBuffer.wrap(frame).putChar(offset, (char) word);
        return frame;
    }

    /** The errors, and the status without DD and EOP. */
    private int verdictOn(byte[] frame) {
        Filled filled = receive(frame);
        return filled.errors() << 8 | (filled.status() & ~3);
    }

    private List<String> passing() {
        return Stream.of(OWN, OTHER, GROUP, BROADCAST)
                .filter(address -> passes(frame(address, 60)))
                .toList();
    }

    private boolean passes(byte[] frame) {
        return !offer(frame).isEmpty();
    }

    private Filled receive(byte[] frame) {
        return offer(frame).getFirst();
    }

    private List<Filled> offer(byte[] frame) {
        offerBuffers(read(RX + HEAD) == read(RX + TAIL) ? 1 : 0);
        assertThat(wire.send(new Frame(frame))).isTrue();
        return takeFilled();
    }

    private void offerBuffers(int count) {
        IntStream.range(0, count).forEach(_ -> post(RX, buffer(new byte[4096]), 0));
    }

    private List<Filled> takeFilled() {
        List<Filled> filled = new ArrayList<>();
        for (; next != read(RX + HEAD); next = (next + 1) % RING_SIZE) {
            long descriptor = RX_RING + 16L * next;
            byte[] bytes = new byte[field(descriptor + 8, 2)];
            bench.memory().read(bench.memory().read(descriptor, 8), bytes, 0, bytes.length);
            filled.add(new Filled(
                    bytes,
                    field(descriptor + 10, 2),
                    field(descriptor + 12, 1),
                    field(descriptor + 13, 1),
                    field(descriptor + 14, 2)));
        }
        return filled;
    }

    private int field(long address, int size) {
        return (int) bench.memory().read(address, size);
    }
}
