package org.backplane.rfb;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketException;
import java.util.HexFormat;
import org.backplane.bench.VncViewer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SessionTest {
    private final FakeGuest guest = new FakeGuest();

    @ParameterizedTest
    @CsvSource({"003, '', 00000001", "889, '', 00000001", "007, 01, 0101", "008, 01, 010100000000"})
    void eachVersionHasItsHandshake(String minor, String choice, String expected) throws IOException {
        try (OneSession session = new OneSession(guest.desktop(), Authentication.NONE);
                Socket socket = greet(session, minor, choice + "01")) {
            assertThat(socket.getInputStream().readNBytes(expected.length() / 2 + 4))
                    .isEqualTo(HexFormat.of().parseHex(expected + "00c80096"));
        }
    }

    @Test
    void thePasswordLetsIn() throws IOException {
        try (OneSession session = new OneSession(guest.desktop(), new Password("sesame"));
                VncViewer viewer = new VncViewer(session.port(), "sesame")) {
            assertThat(viewer.update()).isNotEmpty();
        }
    }

    @Test
    void anotherPasswordDoesNot() throws IOException {
        try (OneSession session = new OneSession(guest.desktop(), new Password("sesame"))) {
            assertThatThrownBy(() -> new VncViewer(session.port(), "sesamee")).hasMessage("wrong password");
        }
    }

    @Test
    void aViewerCannotChooseToGiveNoPassword() throws IOException {
        try (OneSession session = new OneSession(guest.desktop(), new Password("sesame"));
                Socket socket = greet(session, "008", "01")) {
            assertThat(socket.getInputStream().readAllBytes()).startsWith(1, 2, 0, 0, 0, 1);
            assertThat(session.fault()).hasMessageContaining("not offered");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "63, unknown type",
        "ff01, not offered",
        "06000000 ffffffff, too short",
        "00000000 1818 0001 00ff00ff00ff 100800 000000, not 24",
        "00000000 0808 0001 00ff00ff00ff 100800 000000, do not fit"
    })
    void nonsenseEndsTheSession(String message, String reason) throws IOException {
        try (OneSession session = new OneSession(guest.desktop(), Authentication.NONE);
                VncViewer viewer = new VncViewer(session.port(), "")) {
            viewer.send(message);
            assertThat(session.fault()).isInstanceOf(ProtocolException.class).hasMessageContaining(reason);
        }
    }

    @Test
    void aSessionEndsWithItsMachine() throws IOException {
        try (VncViewer viewer = OneSession.view(guest.desktop())) {
            viewer.update();
            viewer.request(true);
            guest.isGone = true;
            assertThatThrownBy(viewer::receive).isInstanceOfAny(EOFException.class, SocketException.class);
        }
    }

    private static Socket greet(OneSession session, String minor, String more) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), session.port());
        assertThat(socket.getInputStream().readNBytes(12)).asString(US_ASCII).isEqualTo("RFB 003.008\n");
        socket.getOutputStream().write(("RFB 003." + minor + "\n").getBytes(US_ASCII));
        socket.getOutputStream().write(HexFormat.of().parseHex(more));
        return socket;
    }
}
