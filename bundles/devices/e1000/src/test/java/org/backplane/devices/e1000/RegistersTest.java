package org.backplane.devices.e1000;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.backplane.api.network.Frame;
import org.junit.jupiter.api.Test;

class RegistersTest extends OnTheBench {
    private static final int EECD = 0x10;
    private static final int EERD = 0x14;
    private static final int MDIC = 0x20;
    private static final int ITR = 0xc4;
    private static final int ICS = 0xc8;
    private static final int IMC = 0xd8;
    private static final int LSC = 4;

    @Test
    void theEepromHoldsTheAddressAndItsChecksum() {
        int[] words = IntStream.range(0, 64).map(this::readWord).toArray();

        assertThat(words).startsWith(0x0002, 0x1200, 0x5634);
        assertThat(IntStream.of(words).sum() & 0xffff).isEqualTo(0xbaba);
    }

    @Test
    void theEepromShiftsOutOneWordAfterAnotherAlsoForNewCode() {
        write(EECD, 0x40);
        assertThat(read(EECD) & 0x380).as("granted, present, 64 words").isEqualTo(0x180);
        "0110000001".chars().forEach(bit -> clock(bit - '0'));
        int bits = 0;
        for (int count = 0; count < 32; count++) {
            bits = bits << 1 | clock(0);
            if (count == 5) {
                bench.reload(NAME);
            }
        }

        assertThat(bits).isEqualTo(0x1200_5634);
    }

    @Test
    void onlyAddressOneHasAPhy() {
        assertThat(readPhy(2) << 16 | readPhy(3)).isEqualTo(0x0141_0c20);

        write(MDIC, 2 << 26 | 2 << 21 | 1 << 29);

        assertThat(read(MDIC) >> 28).as("error, interrupt, ready").isEqualTo(7);
        assertThat(read(ICR)).isEqualTo(1 << 9);
    }

    @Test
    void theLinkHasTheBestModeThatIsAdvertisedOrTheOneThatIsForced() {
        assertThat(read(STATUS)).isEqualTo(0x83);

        writePhy(9, 0);
        writePhy(4, 0x00a1);
        writePhy(0, 0x1200);
        assertThat(read(STATUS)).as("100, half").isEqualTo(0x42);
        assertThat(readPhy(17)).isEqualTo(0x4c00);

        writePhy(0, 0x8100);
        assertThat(read(STATUS)).as("10, full").isEqualTo(0x03);
        assertThat(readPhy(0)).isEqualTo(0x0100);

        writePhy(0, 0x0800);
        assertThat(read(STATUS)).as("powered down").isZero();

        write(CTRL, 1 << 31);
        assertThat(read(STATUS)).isEqualTo(0x83);
    }

    @Test
    void aChangeOfTheLinkInterruptsAndNewCodeDoesNot() {
        write(IMS, LSC);
        bench.reload(NAME);
        bench.rebuild();
        assertThat(card.isInterrupting()).isFalse();

        wire.setLinkUp(false);
        assertThat(card.isInterrupting()).isTrue();
        assertThat(read(STATUS) & 2).isZero();
        assertThat(read(ICR)).isEqualTo(LSC);

        wire.setLinkUp(true);
        assertThat(read(ICR)).isEqualTo(LSC);
        assertThat(readPhy(1) & 0x24).as("the failure is latched").isEqualTo(0x20);
        assertThat(readPhy(1) & 0x24).isEqualTo(0x24);
    }

    @Test
    void aCauseInterruptsWhileItIsEnabledAndUntilItIsCleared() {
        write(ICS, 0x81);
        assertThat(card.isInterrupting()).isFalse();
        write(IMS, 0x80);
        assertThat(card.isInterrupting()).isTrue();
        write(IMC, 0x80);
        assertThat(card.isInterrupting()).isFalse();

        write(ICR, 0x80);

        assertThat(read(ICR)).isEqualTo(1);
        assertThat(read(ICR)).isZero();
    }

    @Test
    void aSelfTestFindsEveryCauseAndTheReservedBitsOfAnAddress() {
        write(ICS, 0x3ff);
        write(0x5404, 0x5a5a_5a5a);

        assertThat(read(ICR)).isEqualTo(0x3ff);
        assertThat(read(0x5404)).isEqualTo(0x0002_5a5a);
    }

    @Test
    void throttlingKeepsInterruptsApart() {
        write(ITR, 1000);
        write(IMS, 1);
        write(ICS, 1);
        assertThat(card.isInterrupting()).isTrue();
        read(ICR);
        write(ICS, 1);
        bench.reload(NAME);

        bench.advance(Duration.ofNanos(255_999));
        assertThat(card.isInterrupting()).isFalse();
        bench.advance(Duration.ofNanos(1));
        assertThat(card.isInterrupting()).isTrue();
    }

    @Test
    void aResetThroughThePortsClearsEveryRegisterAndLeavesThePhy() {
        writePhy(9, 0);
        read(ICR);
        Map<Integer, Long> fresh = readEverything();
        fresh.keySet().stream().filter(offset -> offset != MDIC).forEach(offset -> write(offset, 0x4123_45f6));
        wire.send(new Frame(frame(OWN, 60)));

        card.write(2, 0, 4, CTRL);
        card.write(2, 4, 4, 1 << 26);

        assertThat(readEverything()).isEqualTo(fresh);
        card.write(2, 0, 4, STATUS);
        assertThat(card.read(2, 4, 4)).as("100, full").isEqualTo(0x43);
    }

    private Map<Integer, Long> readEverything() {
        Map<Integer, Long> values = new TreeMap<>();
        for (int offset = 0; offset < 0x6000; offset += 4) {
            long value = card.read(0, offset, 4);
            if (value != 0xffff_ffffL) {
                values.put(offset, value);
            }
        }
        return values;
    }

    private int readWord(int index) {
        write(EERD, index << 8 | 1);
        assertThat(read(EERD) & 0x10).as("done").isNotZero();
        return read(EERD) >>> 16;
    }

    private int clock(int bit) {
        write(EECD, 0x42 | bit << 2);
        write(EECD, 0x43 | bit << 2);
        return read(EECD) >> 3 & 1;
    }

    private int readPhy(int register) {
        write(MDIC, 2 << 26 | 1 << 21 | register << 16);
        return read(MDIC) & 0xffff;
    }

    private void writePhy(int register, int value) {
        write(MDIC, 1 << 26 | 1 << 21 | register << 16 | value);
    }
}
