package org.backplane.rfb;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.bench.VncViewer.COPY_RECT;
import static org.backplane.bench.VncViewer.CURSOR;
import static org.backplane.bench.VncViewer.DESKTOP_SIZE;
import static org.backplane.bench.VncViewer.EXTENDED_DESKTOP_SIZE;
import static org.backplane.bench.VncViewer.RAW;
import static org.backplane.bench.VncViewer.TIGHT;
import static org.backplane.bench.VncViewer.ZRLE;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntBinaryOperator;
import org.backplane.api.display.Area;
import org.backplane.api.display.PointerShape;
import org.backplane.bench.VncViewer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PictureTest {
    private final FakeGuest guest = new FakeGuest();

    @ParameterizedTest
    @ValueSource(ints = {RAW, TIGHT, ZRLE})
    void eachEncodingCarriesPicturesOfAnyNumberOfColours(int encoding) throws IOException {
        guest.layOut(new Area(0, 0, 2101, 67));
        try (VncViewer viewer = OneSession.view(guest.desktop(), encoding)) {
            for (int colours : new int[] {1, 2, 3, 5, 16, 17, 127, 128, 256, 257, 1 << 24}) {
                for (int run : new int[] {1, 9, 700}) {
                    IntBinaryOperator picture = (x, y) -> noise(noise(x / run, y) % colours, colours + run);
                    guest.draw(picture);
                    assertThat(viewer.update()).allMatch(rectangle -> rectangle.encoding() == encoding);
                    assertShows(viewer, picture);
                }
            }
        }
    }

    @Test
    void onlyWhatDiffersIsSentUnlessTheViewerAsksForAll() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop(), TIGHT)) {
            viewer.update();
            guest.draw((x, y) -> x == 40 && y == 20 ? 1 : 0x123456);
            assertThat(viewer.update()).containsExactly(new VncViewer.Rectangle(TIGHT, new Area(32, 16, 16, 16)));
            viewer.request(false);
            assertThat(viewer.receive()).containsExactly(new VncViewer.Rectangle(TIGHT, viewer.bounds()));
        }
    }

    @Test
    void aRequestIsCutToTheScreenAndWhatItLeavesOutIsKeptForTheNext() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("0300 0064 0064 ffff ffff");
            assertThat(viewer.receive()).containsExactly(new VncViewer.Rectangle(RAW, new Area(100, 100, 100, 50)));
            viewer.update();
            assertShows(viewer, (_, _) -> 0x123456);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {16, -7})
    void aScrollIsACopy(int rows) throws IOException {
        guest.draw(PictureTest::noise);
        try (VncViewer viewer = OneSession.view(guest.desktop(), TIGHT, COPY_RECT)) {
            viewer.update();
            guest.draw((x, y) -> noise(x, y + rows));
            assertThat(viewer.update().getFirst())
                    .isEqualTo(new VncViewer.Rectangle(
                            COPY_RECT, new Area(0, Math.max(0, -rows), 200, 150 - Math.abs(rows))));
            assertShows(viewer, (x, y) -> noise(x, y + rows));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {DESKTOP_SIZE, EXTENDED_DESKTOP_SIZE})
    void aViewerFollowsTheGuestsMonitors(int encoding) throws IOException {
        Area[] monitors = {new Area(0, 0, 100, 80), new Area(100, 0, 150, 80)};
        guest.draw(PictureTest::noise);
        try (VncViewer viewer = OneSession.view(guest.desktop(), ZRLE, encoding)) {
            viewer.update();
            guest.layOut(monitors);
            assertThat(viewer.update()).containsExactly(new VncViewer.Rectangle(encoding, new Area(0, 0, 250, 80)));
            assertThat(viewer.monitors()).isEqualTo(encoding == DESKTOP_SIZE ? List.of() : List.of(monitors));
            viewer.update();
            assertShows(viewer, PictureTest::noise);
        }
    }

    @Test
    void aViewerThatCannotResizeGetsWhatFits() throws IOException {
        guest.draw(PictureTest::noise);
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.update();
            guest.layOut(new Area(0, 0, 300, 100));
            viewer.update();
            assertShows(viewer, (x, y) -> y < 100 ? noise(x, y) : 0);
        }
    }

    @ParameterizedTest
    @CsvSource({"640, 640, 4, 1", "640, 641, 3, 0", "640, 0, 3, 0", "65535, 640, 2, 0"})
    void aViewersWishForASizeIsAnswered(int side, int monitor, int status, int hints) throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop(), EXTENDED_DESKTOP_SIZE)) {
            viewer.update();
            viewer.send("fb00 %04x %1$04x 0100 00000000 00000000 %04x %2$04x 00000000", side, monitor);
            assertThat(viewer.update())
                    .containsExactly(new VncViewer.Rectangle(EXTENDED_DESKTOP_SIZE, new Area(1, status, 200, 150)));
            assertThat(guest.events).hasSize(hints);
        }
    }

    @Test
    void seamlessModeShowsOnlyTheWindows() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop(), TIGHT)) {
            viewer.update();
            guest.windows = Optional.of(List.of(new Area(0, 0, 33, 21)));
            viewer.update();
            assertShows(viewer, (x, y) -> x < 33 && y < 21 ? 0x123456 : 0);
        }
    }

    @Test
    void thePointersShapeIsSentWhenItChanges() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop(), CURSOR)) {
            viewer.update();
            guest.pointer = new PointerShape(9, 2, 3, 1, new int[18]);
            assertThat(viewer.update()).containsExactly(new VncViewer.Rectangle(CURSOR, new Area(3, 1, 9, 2)));
            guest.pointer = PointerShape.HIDDEN;
            assertThat(viewer.update()).containsExactly(new VncViewer.Rectangle(CURSOR, Areas.NONE));
        }
    }

    @Test
    void thePointerIsDrawnForAViewerThatCannot() throws IOException {
        guest.pointer = new PointerShape(2, 1, 1, 0, new int[] {0, 0xffff_0000});
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.update();
            viewer.send("0500 0032 0028");
            viewer.update();
            assertShows(viewer, (x, y) -> x == 50 && y == 40 ? 0xff_0000 : 0x123456);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "2018 0101 00ff00ff00ff 100800, 00ff8000, ff8000",
        "2018 0001 00ff00ff00ff 181008, 000080ff, 0080ff",
        "1010 0001 001f003f001f 0b0500, 00fc, 00fc",
        "1010 0101 001f003f001f 0b0500, fc00, fc00",
        "0808 0001 000700070003 000306, 27, 27",
        "0808 0000 000000000000 000000, f0, f0"
    })
    void orangeIsWrittenInAnyFormat(String description, String whole, String forZrle) throws IOException {
        byte[] bytes = HexFormat.of().parseHex(description.replace(" ", "") + "000000");
        PixelFormat format = PixelFormat.read(new DataInputStream(new ByteArrayInputStream(bytes)));
        Bytes out = new Bytes();
        format.whole().write(0xff8000, out);
        format.forZrle().write(0xff8000, out);
        assertThat(HexFormat.of().formatHex(out.array(), 0, out.size())).isEqualTo(whole + forZrle);
    }

    private static int noise(int x, int y) {
        return new SplittableRandom(((long) x << 32) + y).nextInt(1 << 24);
    }

    private static void assertShows(VncViewer viewer, IntBinaryOperator picture) {
        int width = viewer.bounds().width();
        int[] expected = new int[viewer.pixels().length];
        Arrays.setAll(expected, i -> picture.applyAsInt(i % width, i / width));
        assertThat(Arrays.mismatch(viewer.pixels(), expected))
                .as("the first wrong pixel")
                .isEqualTo(-1);
    }
}
