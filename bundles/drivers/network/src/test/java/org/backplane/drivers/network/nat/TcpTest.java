package org.backplane.drivers.network.nat;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.network.nat.Segment.ACK;
import static org.backplane.drivers.network.nat.Segment.FIN;
import static org.backplane.drivers.network.nat.Segment.RST;
import static org.backplane.drivers.network.nat.Segment.SYN;

import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.backplane.drivers.network.ip.MalformedException;
import org.backplane.drivers.network.ip.Packet;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TcpTest extends BehindTheNat {
    /** So that the numbers wrap within each test. */
    private static final int FIRST = -2;

    private static final int WINDOW = 0xffff;

    private record Heard(
            Segment header,
            @SuppressWarnings("ArrayRecordComponent") byte[] data) {}

    private Flow flow;
    private Socket host;
    private int hostsFirst;

    @BeforeEach
    void connect() throws Exception {
        ServerSocket server = tcpServer();
        start("host-loopback");
        flow = new Flow(Routes.GUEST, 4000, Routes.GATEWAY, server.getLocalPort());
        sendTcp(flow, FIRST - 1, 0, SYN, WINDOW);
        hostsFirst = next(SYN).header().sequence() + 1;
        sendTcp(flow, FIRST, hostsFirst, ACK, WINDOW);
        host = server.accept();
        host.setSoTimeout(20_000);
        opened.add(host);
    }

    private Heard next() throws MalformedException {
        Packet packet = nextPacket();
        ByteBuffer data = packet.payload();
        return new Heard(Segment.parse(packet, data), bytesOf(data));
    }

    private Heard next(int flag) throws MalformedException {
        Heard heard = next();
        return heard.header().has(flag) ? heard : next(flag);
    }

    private void say(int position, int heard, int flags, String text) {
        sendTcp(flow, FIRST + position, hostsFirst + heard, ACK | flags, WINDOW, text.getBytes(UTF_8));
    }

    private void awaitNoConnection() {
        bench.await(() -> details().info().entrySet().stream()
                .anyMatch(line -> line.getKey().endsWith("TCP connections")
                        && line.getValue().equals("0")));
    }

    @Test
    void aGuestThatHalfClosesGetsTheWholeReply() throws Exception {
        say(0, 0, FIN, "ask");
        assertThat(host.getInputStream().readAllBytes()).asString().isEqualTo("ask");
        host.getOutputStream().write("reply".getBytes(UTF_8));
        assertThat(next(Segment.PSH).data()).asString().isEqualTo("reply");

        host.close();
        next(FIN);
        say(4, 6, 0, "");
        awaitNoConnection();
    }

    @Test
    void aHostThatHalfClosesGetsTheWholeReply() throws Exception {
        host.shutdownOutput();
        next(FIN);
        say(0, 1, FIN, "reply");
        assertThat(host.getInputStream().readAllBytes()).asString().isEqualTo("reply");
        awaitNoConnection();
    }

    @Test
    void segmentsMayComeInAnyOrderTwiceAndOverlapping() throws Exception {
        say(8, 0, FIN, "ij");
        say(2, 0, 0, "cd");
        say(3, 0, 0, "def");
        say(0, 0, 0, "abc");
        say(0, 0, 0, "abc");
        say(6, 0, 0, "gh");
        assertThat(host.getInputStream().readAllBytes()).asString().isEqualTo("abcdefghij");
    }

    @Test
    void whatIsNotAcknowledgedIsSentAgain() throws Exception {
        host.getOutputStream().write(new byte[1000]);
        assertThat(next().data()).hasSize(536);
        assertThat(next().data()).hasSize(464);
        for (int duplicate = 0; duplicate < 3; duplicate++) {
            say(0, 0, 0, "");
        }
        assertThat(next().header().sequence())
                .as("at once, after three duplicates")
                .isEqualTo(hostsFirst);

        bench.advance(Duration.ofSeconds(1));
        assertThat(next().header().sequence()).as("when the timer expires").isEqualTo(hostsFirst);
    }

    @Test
    void aHostThatDoesNotReadClosesTheGuestsWindowUntilItDoes() throws Exception {
        int sent = 0;
        for (int window = 1000; window > 0; ) {
            int count = Math.min(window, 60_000);
            sendTcp(flow, FIRST + sent, hostsFirst, ACK, WINDOW, new byte[count]);
            sent += count;
            Segment answer;
            do {
                answer = next().header();
            } while (answer.acknowledgement() != FIRST + sent);
            window = answer.window();
            assertThat(sent).isLessThan(64 << 20);
        }

        host.getInputStream().skipNBytes(sent);
        assertThat(next().header().window()).isPositive();
    }

    @Test
    void aGuestWithAClosedWindowIsProbedAndGetsTheRestLater() throws Exception {
        sendTcp(flow, FIRST, hostsFirst, ACK, 2, (byte) 0);
        next();
        host.getOutputStream().write("abcde".getBytes(UTF_8));
        assertThat(next().data()).asString().isEqualTo("ab");
        sendTcp(flow, FIRST + 1, hostsFirst + 2, ACK, 0, (byte) 0);
        next();

        bench.advance(Duration.ofSeconds(1));
        assertThat(next().header().sequence()).isEqualTo(hostsFirst + 1);
        say(2, 2, 0, "");
        assertThat(next().data()).asString().isEqualTo("cde");
    }

    @Test
    void aResetOfTheGuestReachesTheHost() {
        say(0, 0, RST, "");
        assertThatThrownBy(() -> host.getInputStream().read()).hasMessageContaining("reset");
        awaitNoConnection();
    }

    @Test
    void aResetOfTheHostReachesTheGuestAfterItsData() throws Exception {
        host.getOutputStream().write('x');
        assertThat(next().data()).asString().isEqualTo("x");
        host.setSoLinger(true, 0);
        host.close();
        say(0, 1, 0, "");
        assertThat(next().header().has(RST)).isTrue();
        awaitNoConnection();
    }

    @Test
    void aGuestThatFallsSilentIsGivenUp() throws Exception {
        say(0, 0, 0, "x");
        Segment last = next().header();
        while (!last.has(RST)) {
            bench.advance(Duration.ofSeconds(31));
            ends.card().setRoom(Integer.MAX_VALUE);
            last = next().header();
        }
        awaitNoConnection();
    }

    @Test
    void aSuccessorHasTheGuestDropWhatIsDead() throws Exception {
        bench.rebuild();
        assertThat(next(SYN).header().flow().remotePort()).isEqualTo(flow.guestPort());

        say(0, 0, 0, "");

        assertThat(next(RST).header().sequence()).isEqualTo(hostsFirst);
        assertThatThrownBy(() -> host.getInputStream().read()).hasMessageContaining("reset");
    }

    @Test
    void aPortWhereNobodyListensRefuses() throws Exception {
        ServerSocket gone = tcpServer();
        gone.close();
        sendTcp(new Flow(Routes.GUEST, 4001, Routes.GATEWAY, gone.getLocalPort()), 7, 0, SYN, WINDOW);
        assertThat(next(RST).header().acknowledgement()).isEqualTo(8);
    }
}
