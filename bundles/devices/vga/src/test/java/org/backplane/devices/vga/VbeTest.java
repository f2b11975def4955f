package org.backplane.devices.vga;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.devices.vga.Rig.BLACK;
import static org.backplane.devices.vga.Rig.BLUE;
import static org.backplane.devices.vga.Rig.WHITE;

import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.backplane.api.display.Area;
import org.backplane.api.display.Picture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VbeTest {
    private static final int ID = 0;
    private static final int XRES = 1;
    private static final int BPP = 3;
    private static final int ENABLE = 4;
    private static final int BANK = 5;
    private static final int VIRT_WIDTH = 6;
    private static final int VIRT_HEIGHT = 7;
    private static final int X_OFFSET = 8;
    private static final int Y_OFFSET = 9;
    private static final int VBOX_VIDEO = 10;
    private static final int GETCAPS = 0x02;
    private static final int DAC_8_BIT = 0x20;
    private static final int NOCLEARMEM = 0x80;

    private final Rig rig = new Rig("monitors=3");

    @AfterEach
    void close() {
        rig.close();
    }

    @Test
    void itAnswersBothBochssAndVirtualBoxsProbes() {
        assertThat(rig.dispi(ID)).isEqualTo(0xb0c5);
        assertThat(rig.dispi(VBOX_VIDEO)).as("memory, in banks").isEqualTo(256);
        rig.dispi(ID, 0xbe01);
        rig.dispi(ID, 0xbe99);
        assertThat(rig.dispi(ID)).isEqualTo(0xbe01);
        assertThat(rig.dispi(VBOX_VIDEO)).as("monitors").isEqualTo(3);
        assertThat(rig.bench.readPort(0x1cf, 4)).isEqualTo(16 << 20);
        rig.dispi(ENABLE, GETCAPS);
        assertThat(List.of(rig.dispi(XRES), rig.dispi(BPP))).containsExactly(16_384, 32);
    }

    @ParameterizedTest
    @CsvSource({
        "8, 1, 0x01, 0x0000aa",
        "15, 2, 0x7e01, 0xff8408",
        "16, 2, 0xfc01, 0xff8208",
        "24, 3, 0x123456, 0x123456",
        "32, 4, 0x78123456, 0x123456"
    })
    void eachDepthHasItsPixelFormat(int depth, int bytes, int stored, int shown) {
        rig.setVbeMode(640, 480, depth, 0);
        for (int index = 0; index < bytes; index++) {
            rig.card.write(0, (640L * 480 - 1) * bytes + index, 1, (stored >> (8 * index)) & 0xff);
        }

        assertThat(rig.row(638, 479, 2)).containsExactly(BLACK, Picture.OPAQUE | shown);
        assertThat(rig.picture.bounds()).isEqualTo(new Area(0, 0, 640, 480));
    }

    @Test
    void theDacCanHaveEightBits() {
        rig.setVbeMode(640, 480, 8, DAC_8_BIT);
        rig.dac(0, 0x12, 0x80, 0xfe);
        assertThat(rig.pixel(0, 0)).isEqualTo(0xff12_80fe);
    }

    @Test
    void aModeSetClearsTheScreenUnlessToldNotTo() {
        rig.store(0, -1);
        rig.setVbeMode(640, 480, 32, NOCLEARMEM);
        assertThat(rig.pixel(0, 0)).isEqualTo(WHITE);
        rig.setVbeMode(640, 480, 32, 0);
        assertThat(rig.pixel(0, 0)).isEqualTo(BLACK);
    }

    @Test
    void theWindowShowsOneBank() {
        rig.setVbeMode(1024, 768, 8, 0);
        rig.dispi(BANK, 3);
        rig.dispi(BANK, 256);
        rig.poke(0xa_0005, 1);

        assertThat(rig.pixel(5, 3 * 64)).isEqualTo(BLUE);
        assertThat(rig.peek(0xa_0005)).isEqualTo(1);
    }

    @Test
    void theMonitorPansOverALargerFrameBufferAndIsBlackBeyondIt() {
        rig.setVbeMode(640, 480, 32, 0);
        rig.dispi(VIRT_WIDTH, 1024);
        rig.store(4 * (1024 * 3616 + 10), -1);
        rig.dispi(X_OFFSET, 10);
        rig.dispi(Y_OFFSET, 3616);
        assertThat(rig.dispi(VIRT_HEIGHT)).isEqualTo(4096);
        assertThat(rig.row(0, 0, 2)).containsExactly(WHITE, BLACK);

        rig.dispi(Y_OFFSET, 3617);
        rig.refresh();
        assertThat(rig.picture.pixels()).containsOnly(BLACK);
    }

    @Test
    void whatTheCpuWritesIsFoundWithoutAWordFromTheGuest() {
        rig.setVbeMode(1024, 768, 32, 0);
        long vram = Objects.requireNonNull(rig.card.bars().get(0)).first();
        rig.refresh();
        assertThat(rig.refresh()).isEmpty();

        for (int color : new int[] {WHITE, BLUE}) {
            rig.bench.store(vram + 4 * (1024 * 5 + 7), 4, color);
            rig.bench.store(vram + 4 * (1024 * 700 + 9), 4, color);
            assertThat(rig.refresh()).containsExactly(new Area(7, 5, 1, 1), new Area(9, 700, 1, 1));
        }
    }

    @Test
    void anyValuesInTheRegistersMakeAPicture() {
        Random random = new Random(1);
        int[] depths = {0, 4, 8, 15, 16, 24, 32, 33};
        int[] sides = {0, 1, 7, 641, 16_384, 16_385, 0xffff};
        for (int round = 0; round < 200; round++) {
            int side = sides[random.nextInt(sides.length)];
            boolean isWide = random.nextBoolean();
            rig.setVbeMode(isWide ? side : 3, isWide ? 3 : side, depths[random.nextInt(depths.length)], NOCLEARMEM);
            rig.dispi(BANK + random.nextInt(5), random.nextInt(1 << random.nextInt(17)));
            rig.bench.writeMmio(0xa_0000 + random.nextInt(0x1_fff8), 8, random.nextLong());
            assertThat(rig.pixel(0, 0) >>> 24).isEqualTo(0xff);
        }
    }

    @Test
    void aModeThatNoPictureCouldHoldShowsAsNone() {
        rig.setVbeMode(16_384, 16_384, 32, 0);
        rig.refresh();
        assertThat(rig.picture.bounds()).isEqualTo(new Area(0, 0, 640, 480));
    }
}
