package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalInt;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The test plays the guest, to stage what a real one seldom does. */
@Timeout(60)
class SerialCommandChannelTest {
    private final ByteArrayOutputStream output = new ByteArrayOutputStream();
    private final ByteArrayOutputStream errors = new ByteArrayOutputStream();
    private SerialCommandChannel channel;
    private String opening;
    private SocketChannel data;
    private SocketChannel control;
    private Thread caller;
    private String leftOver = "";

    @BeforeEach
    void open() throws IOException {
        channel = new SerialCommandChannel();
        opening = "\377" + channel.kernelArguments().replaceAll(".*=", "");
    }

    @AfterEach
    void close() throws IOException {
        channel.close();
        if (data != null) {
            data.close();
            control.close();
        }
    }

    @Test
    void wordsAreQuotedAndInputIsFramed() throws Exception {
        FutureTask<OptionalInt> status = start(output, "echo", "it's $HOME", "");

        expect(control, "25\n'echo' 'it'\\''s $HOME' ''");
        expect(data, "5\ninput0\n");
        announce("42");

        assertThat(status.get()).hasValue(42);
    }

    @Test
    void outputThatResemblesAnAnnouncementIsPassedOn() throws Exception {
        FutureTask<OptionalInt> status = start(output, "x");
        String lookalike = "\377\377" + opening.substring(0, 9) + "\0" + opening.substring(0, 16) + "\377";

        send(data, lookalike);
        send(control, "trouble");
        announce("0");

        assertThat(status.get()).hasValue(0);
        assertThat(output.toString(ISO_8859_1)).isEqualTo(lookalike);
        assertThat(errors.toString(ISO_8859_1)).isEqualTo("trouble");
    }

    @Test
    void theEndOfACommandFromBeforeAForkOrARevertIsSkipped() throws Exception {
        leftOver = "old output" + opening + "1\n";
        FutureTask<OptionalInt> status = start(output, "x");

        send(data, "new output");
        announce("0");

        assertThat(status.get()).hasValue(0);
        assertThat(output.toString(ISO_8859_1)).isEqualTo("new output");
        assertThat(errors.size()).isZero();
    }

    @Test
    void aGuestThatGoesOffGivesItsLastOutputAndNoStatus() throws Exception {
        FutureTask<OptionalInt> status = start(output, "poweroff");

        send(data, "bye\377");
        data.shutdownOutput();
        control.shutdownOutput();

        assertThat(status.get()).isEmpty();
        assertThat(output.toString(ISO_8859_1)).isEqualTo("bye\377");
    }

    @Test
    void aGuestThatRebootsGivesNoStatus() throws Exception {
        FutureTask<OptionalInt> status = start(output, "reboot");

        announce("ready");

        assertThat(status.get()).isEmpty();
    }

    @Test
    void anOutputThatFailsEndsTheWait() throws Exception {
        OutputStream closed = OutputStream.nullOutputStream();
        closed.close();
        FutureTask<OptionalInt> status = start(closed, "yes");

        send(data, "y\n");

        assertThatThrownBy(status::get).hasCauseInstanceOf(IOException.class);
    }

    @Test
    void anInterruptEndsTheWaitAndRemovesTheSockets() throws Exception {
        FutureTask<OptionalInt> status = start(output, "sleep");
        expect(control, "7\n'sleep'");

        caller.interrupt();

        assertThatThrownBy(status::get).hasCauseInstanceOf(InterruptedException.class);
        assertThat(socket(0).getParent()).doesNotExist();
    }

    private FutureTask<OptionalInt> start(OutputStream out, String... command) throws IOException {
        FutureTask<OptionalInt> status = new FutureTask<>(() ->
                channel.run(List.of(command), new ByteArrayInputStream("input".getBytes(ISO_8859_1)), out, errors));
        try (ServerSocketChannel com3 = listen(0);
                ServerSocketChannel com4 = listen(1)) {
            caller = Thread.ofPlatform().start(status);
            data = com3.accept();
            control = com4.accept();
        }
        announce("ready");
        String id = new String(Channels.newInputStream(control).readNBytes(17), ISO_8859_1).strip();
        expect(data, "0\n" + id + "\n");
        send(data, leftOver);
        send(control, leftOver);
        announce(id);
        return status;
    }

    private ServerSocketChannel listen(int port) throws IOException {
        return ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(UnixDomainSocketAddress.of(socket(port)));
    }

    private Path socket(int port) {
        return Path.of(channel.devices()
                .get(port)
                .children()
                .getFirst()
                .children()
                .getFirst()
                .values()
                .get("path"));
    }

    private void announce(String word) throws IOException {
        send(data, opening + word + "\n");
        send(control, opening + word + "\n");
    }

    private static void send(SocketChannel port, String text) throws IOException {
        port.write(ByteBuffer.wrap(text.getBytes(ISO_8859_1)));
    }

    private static void expect(SocketChannel port, String text) throws IOException {
        assertThat(new String(Channels.newInputStream(port).readNBytes(text.length()), ISO_8859_1))
                .isEqualTo(text);
    }
}
