package org.backplane.rfb;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.HexFormat;
import java.util.zip.Deflater;
import java.util.zip.InflaterInputStream;
import org.backplane.api.display.Clipboard;
import org.backplane.api.display.Sharing;
import org.backplane.bench.VncViewer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InputTest {
    private static final int SHIFT_R = 0xffe2;

    private final FakeGuest guest = new FakeGuest();

    @ParameterizedTest
    @CsvSource({
        "0x61, +04 -04",
        "0x41, +e1 +04 -e1 -04",
        "0x3f, +e1 +38 -e1 -38",
        "0x5c, +31 -31",
        "0x3b, +33 -33",
        "0x20, +2c -2c",
        "0xffc9, +45 -45"
    })
    void aKeysymIsTypedAsOnAUsKeyboard(int keysym, String expected) throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.key(keysym, true);
            viewer.key(keysym, false);
            assertEvents(expected.split(" ", -1));
        }
    }

    @Test
    void shiftIsLiftedForACharacterThatHasNoneAndKeysAreLetGoOfAtTheEnd() throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.key(0x20ac, true);
            viewer.key(SHIFT_R, true);
            viewer.key('/', true);
            viewer.key('/', false);
        }
        assertEvents("+e5", "-e5", "+38", "+e5", "-38", "-e5");
    }

    @Test
    void aScanCodeCountsBeforeItsKeysym() throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("ff00 0001 0000007a 00000015  ff00 0001 00000000 000000d3  ff00 0001 00000061 ffffffff");
            assertEvents("+1c", "+4c", "+04");
        }
    }

    @Test
    void aKeyboardThatStaysFullHoldsUpNothingElse() throws Exception {
        guest.keyboardIsFull = true;
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("0401 0000 00000061".repeat(1000) + "0500 0001 0002");
            assertThat(guest.nextEvents(1).getFirst()).startsWith("at ");
        }
    }

    @Test
    void thePointerHasButtonsAndAWheel() throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("0504 000a 0014  0510 ffff ffff  0500 0000 0000");
            assertEvents("at 10,20", "press 2 wheel 0", "at 199,149", "press 0 wheel -1", "at 0,0");
        }
    }

    @Test
    void aViewerThatMayOnlyLookChangesNothing() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop().viewOnly())) {
            viewer.send("0401 0000 00000061  0501 0001 0001  06000000 00000001 61");
            viewer.send("fb00 0010 0010 0100 00000000 00000000 0010 0010 00000000");
            viewer.update();
            assertThat(guest.events).isEmpty();
        }
    }

    @Test
    void latin1PassesBothWaysIfTheModeAllows() throws Exception {
        guest.setMode(Sharing.GUEST_TO_HOST);
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("06000000 00000001 78");
            viewer.update();
            guest.setMode(Sharing.BIDIRECTIONAL);
            viewer.send("06000000 00000003 e40d0a");
            assertEvents("paste ä\n");
            viewer.request(true);
            guest.copy("ö€");
            assertThat(viewer.input().readNBytes(10)).asHexString().isEqualTo("0300000000000002F63F");
        }
    }

    @Test
    void unicodeIsAnnouncedAndThenAskedFor() throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop(), Encoding.EXTENDED_CLIPBOARD.number)) {
            assertThat(nextMessage(viewer).readInt()).isEqualTo(0x1f00_0001);
            viewer.send("06000000 fffffffc 08000001");
            assertThat(nextMessage(viewer).readInt()).isEqualTo(0x0200_0001);
            provide(viewer, new Bytes().u32(Integer.MAX_VALUE));
            provide(viewer, new Bytes().text("€\r\n\0"));
            assertEvents("paste €\n");

            viewer.update();
            viewer.request(true);
            guest.copy("λ\n");
            assertThat(nextMessage(viewer).readInt()).isEqualTo(0x0800_0001);
            viewer.send("06000000 fffffffc 02000001");
            DataInputStream message = nextMessage(viewer);
            assertThat(message.readInt()).isEqualTo(0x1000_0001);
            DataInputStream plain = new DataInputStream(new InflaterInputStream(message));
            assertThat(new String(plain.readNBytes(plain.readInt()), UTF_8)).isEqualTo("λ\r\n\0");
        }
    }

    @Test
    void textThatIsTooLongIsPassedOver() throws Exception {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.send("06000000 %08x 00", Clipboard.MAX_SIZE + 1);
            for (int piece = 0; piece < Clipboard.MAX_SIZE >> 16; piece++) {
                viewer.send("00".repeat(1 << 16));
            }
            viewer.key('a', true);
            assertEvents("+04");
        }
    }

    private static void provide(VncViewer viewer, Bytes plain) throws IOException {
        try (Deflater stream = new Deflater()) {
            Bytes body = new Bytes().deflate(stream, plain);
            viewer.send(
                    "06000000 %08x 10000001 %s",
                    -4 - body.size(), HexFormat.of().formatHex(body.array(), 0, body.size()));
        }
    }

    private static DataInputStream nextMessage(VncViewer viewer) throws IOException {
        assertThat(viewer.input().readInt()).isEqualTo(0x0300_0000);
        return new DataInputStream(new ByteArrayInputStream(
                viewer.input().readNBytes(-viewer.input().readInt())));
    }

    private void assertEvents(String... expected) throws InterruptedException {
        assertThat(guest.nextEvents(expected.length)).containsExactly(expected);
    }
}
