package org.backplane.network;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.backplane.api.network.Frame;
import org.junit.jupiter.api.Test;

class OffloadsTest {
    private static final String ETHERNET = "020000000001020000000002";
    private static final String TCP = "04000050fffffffe000000015099ffff00000000";

    private static Frame uncut(String headers, int payload, int segmentSize) {
        byte[] head = HexFormat.of().parseHex(ETHERNET + headers + TCP);
        return new Frame(Arrays.copyOf(head, head.length + payload), head.length - 20, head.length - 4, segmentSize);
    }

    @Test
    void theSumIsThatOfTheExampleInRfc1071() {
        byte[] bytes = HexFormat.of().parseHex("ff0001f203f4f5f6f701");
        assertThat(Checksums.sum(bytes, 1, 8)).isEqualTo(0xddf2);
        assertThat(Checksums.sum(bytes, 1, 9)).isEqualTo(0xdef2);
    }

    @Test
    void eachPieceOfASegmentHasItsOwnLengthNumberFlagsAndChecksums() {
        List<Frame> pieces = Offloads.finish(uncut("0800" + "450000000007400040060000" + "0a0000010a000002", 25, 10));

        List<ByteBuffer> bytes =
                pieces.stream().map(piece -> ByteBuffer.wrap(piece.bytes())).toList();
        assertThat(bytes).extracting(piece -> (int) piece.getChar(16)).containsExactly(50, 50, 45);
        assertThat(bytes).extracting(piece -> (int) piece.getChar(18)).containsExactly(7, 8, 9);
        assertThat(bytes).extracting(piece -> piece.getInt(38)).containsExactly(-2, 8, 18);
        assertThat(bytes).extracting(piece -> piece.get(47) & 0xff).containsExactly(0x90, 0x10, 0x19);
        assertThat(pieces).allSatisfy(piece -> {
            assertThat(Checksums.sum(piece.bytes(), 14, 20)).isEqualTo(0xffff);
            assertThat(Checksums.fold(6L + piece.length() - 34 + Checksums.sum(piece.bytes(), 26, piece.length() - 26)))
                    .isEqualTo(0xffff);
        });
    }

    @Test
    void ipv6IsCutBehindAVlanTag() {
        List<Frame> pieces = Offloads.finish(uncut("8100000586dd" + "6000000000000640" + "11".repeat(32), 11, 10));

        assertThat(pieces)
                .extracting(piece -> (int) ByteBuffer.wrap(piece.bytes()).getChar(22))
                .containsExactly(30, 21);
        assertThat(Checksums.fold(6L + 21 + Checksums.sum(pieces.getLast().bytes(), 26, 53)))
                .isEqualTo(0xffff);
    }

    @Test
    void theLengthOnAWireIsThatOfAllPieces() {
        for (int payload : new int[] {0, 10, 25}) {
            Frame frame = uncut("0800" + "450000000007400040060000" + "0a0000010a000002", payload, 10);
            assertThat(Offloads.wireLength(frame))
                    .isEqualTo(Offloads.finish(frame).stream()
                            .mapToInt(Frame::length)
                            .sum());
        }
    }

    @Test
    void hugeHeadersAreNotMultiplied() {
        assertThat(Offloads.finish(uncut("86dd" + "60" + "00".repeat(30_000), 30_000, 8)))
                .isEmpty();
    }

    @Test
    void whatIsNoTcpSegmentCannotBeCut() {
        assertThat(Offloads.finish(uncut("0806" + "45" + "00".repeat(19), 25, 10)))
                .isEmpty();
        assertThat(Offloads.finish(uncut("0800" + "4f" + "00".repeat(19), 25, 10)))
                .isEmpty();
    }
}
