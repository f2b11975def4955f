package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.devices.vga.Rig.BLACK;
import static org.backplane.devices.vga.Rig.BLUE;
import static org.backplane.devices.vga.Rig.CYAN;
import static org.backplane.devices.vga.Rig.GREEN;
import static org.backplane.devices.vga.Rig.GREY;
import static org.backplane.devices.vga.Rig.RED;
import static org.backplane.devices.vga.Rig.WHITE;

import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class VgaTest {
    private static final int TEXT = 0xb_8000;
    private static final int GRAPHICS = 0xa_0000;

    private final Rig rig = new Rig();

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void itShowsTextWithoutABios() {
        rig.bench.writeMmio(TEXT + 2, 2, 0x1f00 | 'T');

        assertThat(rig.row(9, 2, 9)).containsExactly(WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE, BLUE, BLUE);
        assertThat(rig.picture.bounds()).isEqualTo(new Area(0, 0, 720, 400));
        assertThat(rig.bench.readMmio(TEXT + 2, 2)).isEqualTo(0x1f00 | 'T');
        assertThat(rig.peek(0xb_0000)).isEqualTo(0xff);
    }

    @Test
    void everyPrintableCharacterAndLineHasAGlyphOfItsOwn() {
        int[] codes = IntStream.concat(IntStream.range(' ', 0x7f), IntStream.range(0xb0, 0xe0))
                .toArray();
        Set<List<Integer>> glyphs = new HashSet<>();
        openFontPlane();
        for (int code : codes) {
            glyphs.add(IntStream.range(0, 16)
                    .mapToObj(y -> rig.peek(GRAPHICS + 32 * code + y))
                    .toList());
        }
        assertThat(glyphs).hasSize(codes.length);
    }

    @Test
    void onlyLinesReachIntoTheNinthDot() {
        rig.bench.writeMmio(TEXT, 4, 0x07b2_07c4);

        assertThat(rig.row(0, 7, 9)).containsOnly(GREY);
        assertThat(rig.row(16, 7, 2)).containsExactly(GREY, BLACK);
    }

    @Test
    void bit3OfTheAttributeChoosesBetweenTwoFonts() {
        rig.bench.writeMmio(TEXT, 4, 0x0741_0f41);
        openFontPlane();
        rig.poke(GRAPHICS + 0x6000 + 32 * 'A', 0xc0);
        rig.sequencer(3, 0x24);

        assertThat(rig.row(0, 0, 3)).containsExactly(WHITE, WHITE, BLACK);
        assertThat(rig.row(9, 0, 3)).containsOnly(BLACK);
    }

    @Test
    void bit7OfTheAttributeIsBrightnessOnceBlinkingIsOff() {
        rig.poke(TEXT + 1, 0xf0);
        assertThat(rig.pixel(0, 0)).isEqualTo(GREY);
        rig.attribute(0x10, 0x04);
        assertThat(rig.pixel(0, 0)).isEqualTo(WHITE);
    }

    @Test
    void theCursorMovesAndHides() {
        rig.poke(TEXT + 2 * 81 + 1, 0x04);
        rig.refresh();
        rig.crtc(0x0f, 81);
        assertThat(rig.refresh()).containsExactly(new Area(0, 13, 18, 18));
        assertThat(rig.pixel(0, 13)).isEqualTo(BLACK);
        assertThat(rig.pixel(9, 29)).isEqualTo(RED);
        rig.crtc(0x0a, 0x2d);
        assertThat(rig.pixel(9, 29)).isEqualTo(BLACK);
    }

    @Test
    void eachViewerLearnsOfAChangeOnce() {
        Picture other = new Picture();
        assertThat(rig.refresh()).containsExactly(new Area(0, 0, 720, 400));
        rig.screen().refresh(other);
        rig.poke(TEXT + 3, 0x10);

        assertThat(rig.refresh()).containsExactly(new Area(9, 0, 9, 16));
        assertThat(rig.refresh()).isEmpty();
        assertThat(rig.screen().refresh(other)).containsExactly(new Area(9, 0, 9, 16));
    }

    @Test
    void theWriteModesCombineDataSetResetAndLatches() {
        setPlanarMode();
        rig.graphics(0, 0b0001);
        rig.graphics(1, 0b1101);
        rig.graphics(3, 4);
        rig.poke(GRAPHICS, 0x0f);
        assertThat(planes(0)).as("mode 0, rotated").containsExactly(0xff, 0xf0, 0, 0);

        rig.graphics(5, 1);
        rig.sequencer(2, 0b0010);
        rig.poke(GRAPHICS + 1, 0);
        assertThat(planes(1)).as("mode 1, to one plane").containsExactly(0, 0xf0, 0, 0);

        rig.graphics(5, 2);
        rig.sequencer(2, 0xf);
        rig.graphics(3, 0x18);
        rig.graphics(8, 0x3c);
        rig.poke(GRAPHICS + 2, 0b1010);
        assertThat(planes(2)).as("mode 2, XOR and a mask").containsExactly(0, 0xcc, 0, 0x3c);

        rig.graphics(5, 3);
        rig.graphics(3, 0);
        rig.poke(GRAPHICS + 3, 0x0f);
        assertThat(planes(3)).as("mode 3").containsExactly(0x0c, 0xc0, 0, 0x30);
    }

    @Test
    void readMode1FindsAColour() {
        setPlanarMode();
        plot(0, 0b0001, 0xcc);
        plot(0, 0b0010, 0xf0);
        assertThat(rig.row(0, 0, 8)).containsExactly(CYAN, CYAN, GREEN, GREEN, BLUE, BLUE, BLACK, BLACK);

        rig.graphics(5, 8);
        rig.graphics(2, 0b0010);
        assertThat(rig.peek(GRAPHICS)).isEqualTo(0x30);
        rig.graphics(7, 0b1110);
        assertThat(rig.peek(GRAPHICS)).isEqualTo(0xf0);
    }

    @Test
    void aSplitScreenStandsStillWhileTheRestScrollsAndPans() {
        setPlanarMode();
        plot(0, 0b0001, 0x80);
        plot(0x100, 0b0100, 0x10);
        rig.crtc(0x0c, 1);
        rig.attribute(0x13, 3);
        rig.attribute(0x10, 0x21);
        rig.crtc(0x07, 0x0f);
        rig.crtc(0x18, 99);

        assertThat(rig.row(0, 0, 2)).containsExactly(RED, BLACK);
        assertThat(rig.row(0, 100, 2)).containsExactly(BLUE, BLACK);
    }

    @Test
    void mode13hHasAByteForEachDoubledPixel() {
        setMode13h();
        rig.poke(GRAPHICS + 320 * 199 + 319, 200);
        rig.dac(200, 63, 0, 32);

        assertThat(rig.row(637, 398, 3)).containsExactly(BLACK, 0xffff_0082, 0xffff_0082);
        assertThat(rig.picture.bounds()).isEqualTo(new Area(0, 0, 640, 400));
        rig.bench.writePort(0x3c7, 1, 200);
        assertThat(IntStream.range(0, 3).map(_ -> rig.bench.readPort(0x3c9, 1))).containsExactly(63, 0, 32);
        rig.bench.writePort(0x3c6, 1, 0x0f);
        assertThat(rig.pixel(639, 399)).isEqualTo(0xff00_0055);
    }

    @Test
    void unchainedEachPlaneHoldsEveryFourthPixel() {
        setMode13h();
        rig.sequencer(4, 0x06);
        rig.crtc(0x14, 0);
        rig.crtc(0x17, 0xe3);
        plot(81, 0b0110, 4);

        assertThat(rig.row(8, 2, 8)).containsExactly(BLACK, BLACK, RED, RED, RED, RED, BLACK, BLACK);
    }

    @Test
    void cgaHasTwoBitsForAPixelAndItsOddRowsApart() {
        rig.crtc(0x11, 0);
        rig.sequencer(1, 0x09);
        rig.graphics(5, 0x30);
        rig.graphics(6, 0x0f);
        rig.crtc(0x01, 39);
        rig.crtc(0x09, 0xc1);
        rig.crtc(0x13, 20);
        rig.crtc(0x17, 0xa2);
        rig.attribute(0x10, 1);
        rig.attribute(0x12, 3);
        rig.attribute(0x13, 0);
        rig.poke(TEXT + 81, 0);
        rig.poke(TEXT + 0x2000 + 81, 0b00_01_10_11);

        assertThat(rig.row(8, 6, 8)).containsExactly(BLACK, BLACK, BLUE, BLUE, GREEN, GREEN, CYAN, CYAN);
        assertThat(rig.row(8, 5, 8)).containsOnly(BLACK);
        assertThat(rig.picture.bounds()).isEqualTo(new Area(0, 0, 640, 400));
    }

    @Test
    void theScreenIsBlankWhileAModeIsSet() {
        rig.poke(TEXT + 1, 0x10);
        rig.bench.writePort(0x3c0, 1, 0);
        assertThat(rig.pixel(0, 0)).isEqualTo(BLACK);
        assertThat(rig.screen().hasMode()).isFalse();
        rig.attribute(0, 0);
        assertThat(rig.pixel(0, 0)).isEqualTo(BLUE);
        assertThat(rig.screen().hasMode()).isTrue();
    }

    @Test
    void theCrtControllerIsProtectedAndCanMove() {
        rig.crtc(0x01, 10);
        assertThat(rig.bench.readPort(0x3d5, 1)).isEqualTo(79);
        assertThat(rig.bench.readPort(0x3b5, 1)).isEqualTo(0xff);
        rig.bench.writePort(0x3c2, 1, 0x66);
        assertThat(rig.bench.readPort(0x3b5, 1)).isEqualTo(79);
        assertThat(rig.bench.readPort(0x3d5, 1)).isEqualTo(0xff);
    }

    @Test
    void theRetraceComesSeventyTimesASecond() {
        int retraces = 0;
        boolean before = false;
        for (int millis = 0; millis < 1000; millis++) {
            rig.bench.advance(Duration.ofMillis(1));
            boolean now = (rig.bench.readPort(0x3da, 1) & 8) != 0;
            retraces += now && !before ? 1 : 0;
            before = now;
        }
        assertThat(retraces).isEqualTo(70);
    }

    @Test
    void anyValuesInTheRegistersMakeAPicture() {
        Random random = new Random(1);
        for (int round = 0; round < 100; round++) {
            rig.crtc(0x11, 0);
            for (int index = 0; index < 0x19; index++) {
                rig.crtc(index, random.nextInt(256));
                rig.attribute(index, random.nextInt(256));
                rig.graphics(index, random.nextInt(256));
                rig.sequencer(index, random.nextInt(256));
            }
            rig.bench.writeMmio(GRAPHICS + random.nextInt(0x1_fff8), 8, random.nextLong());
            assertThat(rig.pixel(0, 0) >>> 24).isEqualTo(0xff);
        }
    }

    private void openFontPlane() {
        rig.sequencer(2, 4);
        rig.sequencer(4, 7);
        rig.graphics(4, 2);
        rig.graphics(5, 0);
        rig.graphics(6, 4);
    }

    /** Mode 12h, but with 400 lines. */
    private void setPlanarMode() {
        rig.crtc(0x11, 0);
        rig.sequencer(1, 1);
        rig.sequencer(2, 0xf);
        rig.sequencer(4, 6);
        rig.graphics(5, 0);
        rig.graphics(6, 5);
        rig.crtc(0x09, 0);
        rig.crtc(0x14, 0);
        rig.crtc(0x17, 0xe3);
        rig.attribute(0x10, 1);
        rig.attribute(0x13, 0);
        for (int offset = 0; offset < 0x8000; offset += 8) {
            rig.card.write(0, offset, 8, 0);
        }
    }

    private void setMode13h() {
        setPlanarMode();
        rig.sequencer(4, 0x0e);
        rig.graphics(5, 0x40);
        rig.crtc(0x09, 0x41);
        rig.crtc(0x14, 0x40);
        rig.crtc(0x17, 0xa3);
        rig.attribute(0x10, 0x41);
    }

    private void plot(int address, int planes, int value) {
        rig.sequencer(2, planes);
        rig.poke(GRAPHICS + address, value);
    }

    /** Leaves them in the latches too. */
    private int[] planes(int address) {
        int[] bytes = new int[4];
        for (int plane = 0; plane < bytes.length; plane++) {
            rig.graphics(4, plane);
            bytes[plane] = rig.peek(GRAPHICS + address);
        }
        return bytes;
    }
}
