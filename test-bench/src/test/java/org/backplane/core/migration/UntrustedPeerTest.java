package org.backplane.core.migration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.api.engine.SystemBus.PAGE_SIZE;
import static org.backplane.bench.TwoPlatforms.SECRET;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Migration;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.TwoPlatforms;
import org.backplane.core.machine.VirtualMachine;
import org.backplane.core.saved.StateCodec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Peers that lack the secret, and streams that break the rules. */
@Timeout(120)
class UntrustedPeerTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private interface Impostor {
        void serve(Link sender) throws IOException;
    }

    private final TwoPlatforms platforms = new TwoPlatforms();
    private final Machine machine = platforms.start(8);

    @AfterEach
    void stop() {
        platforms.close();
    }

    private Link connect() throws IOException {
        return Link.connect(platforms.receiver.address(), PATIENCE);
    }

    private void assertTheReceiverStillWaits() throws InterruptedException {
        platforms.assertRunsOnlyOn(platforms.source);
        machine.migrate(platforms.direct(), Progress.NONE);
        platforms.assertRunsOnlyOn(platforms.target);
    }

    /** Migrates to an impostor, who must get nothing after the greeting. */
    private void assertSenderLeaves(Identity identity, Impostor impostor, String reason) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            FutureTask<Void> serving = new FutureTask<>(() -> {
                try (Link sender = Link.accept(server.accept(), identity, PATIENCE)) {
                    impostor.serve(sender);
                    assertThatThrownBy(() -> sender.receive(Message.values())).isInstanceOf(IOException.class);
                }
                return null;
            });
            Thread.ofPlatform().start(serving);
            Migration migration = Migration.to((InetSocketAddress) server.getLocalSocketAddress(), SECRET);
            assertThatThrownBy(() -> machine.migrate(migration, Progress.NONE)).hasMessageContaining(reason);
            serving.get();
        }
        assertTheReceiverStillWaits();
    }

    @Test
    void aWrongSecretIsTurnedAway() throws Exception {
        assertThatThrownBy(() -> machine.migrate(Migration.to(platforms.receiver.address(), "guess"), Progress.NONE))
                .hasMessageContaining("the secret is not the receiver's");

        assertTheReceiverStillWaits();
    }

    @Test
    void strangersWhoSayNothingOrNonsenseHoldNobodyUp() throws Exception {
        List<Socket> strangers = new ArrayList<>();
        try {
            for (int count = 0; count < 40; count++) {
                InetSocketAddress address = platforms.receiver.address();
                strangers.add(new Socket(address.getAddress(), address.getPort()));
            }
            strangers.getLast().getOutputStream().write(new byte[100]);

            machine.migrate(platforms.direct().withTimeout(Duration.ofSeconds(8)), Progress.NONE);
        } finally {
            for (Socket stranger : strangers) {
                stranger.close();
            }
        }
        platforms.assertRunsOnlyOn(platforms.target);
    }

    @Test
    void anOfferWithoutAGreetingGetsNoAnswer() throws Exception {
        try (Link link = connect()) {
            link.send(Message.OFFER, new byte[100]);
            assertThatThrownBy(() -> link.receive(Message.values())).isInstanceOf(IOException.class);
        }
        assertTheReceiverStillWaits();
    }

    /** With the receiver's own certificate on both sides, only the binding to the session can tell. */
    @Test
    void aProofIsWorthNothingInAnotherSession() throws Exception {
        try (Link first = connect();
                Link second = connect()) {
            Greeting greeting = new Greeting(SECRET, first.peerCertificate());
            second.send(Message.HELLO, greeting.hello(first, Greeting.SENDER));
            assertThat(second.receive(Message.values()).message()).isEqualTo(Message.DENIED);

            first.send(Message.HELLO, greeting.hello(first, Greeting.SENDER));
            assertThat(first.receive(Message.values()).message()).isEqualTo(Message.HELLO);
        }
    }

    @Test
    void aManInTheMiddleGetsNothing() throws Exception {
        assertSenderLeaves(
                Identity.generate(),
                sender -> {
                    try (Link receiver = connect()) {
                        receiver.send(
                                Message.HELLO, sender.receive(Message.HELLO).body());
                        Frame answer = receiver.receive(Message.values());
                        sender.send(answer.message(), answer.body());
                    }
                },
                "something in between");
    }

    @Test
    void anImpostorWhoEchoesTheProofGetsNothing() throws Exception {
        assertSenderLeaves(
                Identity.generate(),
                sender ->
                        sender.send(Message.HELLO, sender.receive(Message.HELLO).body()),
                "does not know the secret");
    }

    @Test
    void anotherVersionOfTheStreamIsNamed() throws Exception {
        Identity identity = Identity.generate();
        assertSenderLeaves(
                identity,
                sender -> {
                    sender.receive(Message.HELLO);
                    byte[] hello = new Greeting(SECRET, identity.certificate()).hello(sender, Greeting.RECEIVER);
                    sender.send(Message.HELLO, ByteBuffer.wrap(hello).putInt(2).array());
                },
                "it speaks version 2");
    }

    static Stream<Arguments> badFrames() {
        return Stream.of(
                Arguments.of(Message.PAGE, page(1L << 40), "no page of memory at 0x10000000000"),
                Arguments.of(Message.PAGE, page(-PAGE_SIZE), "no page of memory"),
                Arguments.of(Message.PAGE, page(1), "no page of memory at 0x1"),
                Arguments.of(
                        Message.ZERO, ByteBuffer.allocate(8).putLong(32 << 20).array(), "no page of memory"),
                Arguments.of(Message.PAGE, new byte[9], "a PAGE of 9 bytes"),
                Arguments.of(Message.PAGE, new byte[1 << 20], "a PAGE of 1048576 bytes"),
                Arguments.of(Message.COMMIT, new byte[0], "tag 9 in place of"),
                Arguments.of(Message.STATE, new byte[] {1, -1, -1}, "state"));
    }

    private static byte[] page(long address) {
        return ByteBuffer.allocate(Long.BYTES + PAGE_SIZE).putLong(address).array();
    }

    @ParameterizedTest(name = "{0}: {2}")
    @MethodSource("badFrames")
    void aBadFrameIsRefusedWithItsCause(Message message, byte[] body, String cause) throws Exception {
        machine.pause();
        byte[] state = StateCodec.encode(((VirtualMachine) machine).captureState(Occasion.MIGRATION));
        machine.resume();
        try (Link link = connect()) {
            new Greeting(SECRET, link.peerCertificate()).exchangeAsSender(link);
            link.send(
                    Message.OFFER,
                    ByteBuffer.allocate(12).putLong(1).putInt(60_000).array(),
                    state);
            link.receive(Message.READY);

            link.send(message, body);

            assertThat(link.receive(Message.REFUSED).text()).contains(cause);
        }
        assertTheReceiverStillWaits();
    }
}
