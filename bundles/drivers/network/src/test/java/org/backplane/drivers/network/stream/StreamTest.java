package org.backplane.drivers.network.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.backplane.drivers.network.Cards.address;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collections;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Occasion;
import org.backplane.bench.Bench;
import org.backplane.bench.NetworkEnds;
import org.backplane.drivers.network.Cards;
import org.backplane.drivers.network.Cards.Card;
import org.backplane.drivers.network.ip.Envelope;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.network.Offloads;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class StreamTest {
    private final Cards cards = new Cards();
    private final Bench bench = cards.bench(new StreamType());

    @TempDir
    Path folder;

    @AfterEach
    void close() {
        bench.close();
    }

    private static Frame frame(int length, int number) {
        return Cards.frame(address(1), address(2), length, number);
    }

    private static byte[] onTheWire(List<Frame> frames) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (Frame frame : frames) {
            bytes.writeBytes(length(frame.length()));
            bytes.writeBytes(frame.bytes());
        }
        return bytes.toByteArray();
    }

    private static byte[] length(int length) {
        byte[] bytes = new byte[4];
        ByteBuffer.wrap(bytes).putInt(length);
        return bytes;
    }

    private static byte[] read(SocketChannel peer, int count) throws IOException {
        return Channels.newInputStream(peer).readNBytes(count);
    }

    private Card listen(String machine) {
        return cards.start(bench, machine, "stream,listen,path=" + folder.resolve("wire"));
    }

    private SocketChannel connect(Card card) throws IOException {
        SocketChannel peer = SocketChannel.open(UnixDomainSocketAddress.of(folder.resolve("wire")));
        bench.await(card::seesLink);
        return peer;
    }

    private long malformed() {
        return bench.machines().get("a").inspect("card0").counters().getOrDefault("0/stream/malformed frames", 0L);
    }

    @Test
    void framesArriveWholeHoweverTheyAreCutAlsoAcrossNewCodeAndARevert() throws IOException {
        Card card = listen("a");
        bench.machines().get("a").snapshots().take("then");
        List<Frame> frames = List.of(frame(14, 1), frame(Frame.MAX_SIZE, 2), frame(60, 3));
        byte[] bytes = onTheWire(frames);
        try (SocketChannel peer = connect(card)) {
            for (int at = 0; at < 20; at++) {
                peer.write(ByteBuffer.wrap(bytes, at, 1));
            }
            bench.await(() -> card.count() == 1);
            bench.offer(new StreamType());
            peer.write(ByteBuffer.wrap(bytes, 20, bytes.length - 30));
            bench.await(() -> card.count() == 2);
            bench.machines().get("a").snapshots().revert("then");
            peer.write(ByteBuffer.wrap(bytes, bytes.length - 10, 10));
            bench.await(() -> cards.of("a").count() == 1);
        }
        assertThat(onTheWire(card.takeFrames())).isEqualTo(onTheWire(frames.subList(0, 2)));
        assertThat(cards.of("a").take()).containsExactly(frames.getLast().bytes());
    }

    @Test
    void aSlowPeerHoldsTheCardBackAndGetsEveryByte() throws IOException {
        Card card = listen("a");
        try (SocketChannel peer = connect(card)) {
            Frame frame = frame(9001, 7);
            int taken = card.sendUntilRefused(frame);
            int wakeUps = card.wakeUps();
            assertThat(taken * frame.length()).isLessThan(2 << 20);
            bench.offer(new StreamType());
            byte[] expected = onTheWire(Collections.nCopies(taken, frame));
            assertThat(read(peer, expected.length)).isEqualTo(expected);
            bench.await(() -> card.wakeUps() > wakeUps || card.send(frame));
        }
    }

    @Test
    void aFullCardHoldsThePeerBackAndGetsWhatItSentBeforeItLeft() throws IOException {
        Card card = listen("a");
        card.setRoom(0);
        byte[] one = onTheWire(List.of(frame(1020, 1)));
        ByteBuffer many = ByteBuffer.wrap(onTheWire(Collections.nCopies(4096, frame(1020, 1))));
        try (SocketChannel peer = connect(card)) {
            peer.configureBlocking(false);
            while (peer.write(many) > 0) {
                assertThat(many.position()).isLessThan(2 << 20);
            }
        }
        card.setRoom(Integer.MAX_VALUE);
        bench.await(() -> !card.seesLink());
        assertThat(card.count()).isEqualTo(many.position() / one.length);
    }

    @Test
    void offloadsAreFinished() throws IOException {
        Card card = listen("a");
        byte[] bytes = new byte[54 + 60_000];
        new Envelope(address(1), address(2), 1, 2, Ipv4.TCP, 0).write(bytes);
        bytes[34 + 12] = 0x50;
        Frame large = new Frame(bytes, 34, 50, Frame.MIN_SEGMENT_SIZE);
        byte[] expected = onTheWire(Offloads.finish(large));
        try (SocketChannel peer = connect(card)) {
            assertThat(card.send(large)).isTrue();
            assertThat(read(peer, expected.length)).hasSize(7500 * 66).isEqualTo(expected);
        }
    }

    @Test
    void aRuntIsSkippedAndAnAbsurdLengthEndsOnlyThatConnection() throws IOException {
        Card card = listen("a");
        for (int absurd : new int[] {Connection.MAX_LENGTH + 1, -1}) {
            try (SocketChannel peer = connect(card)) {
                for (byte[] bytes : List.of(
                        length(0), length(13), new byte[13], onTheWire(List.of(frame(60, 1))), length(absurd))) {
                    peer.write(ByteBuffer.wrap(bytes));
                }
                assertThat(read(peer, 1)).isEmpty();
                bench.await(() -> !card.seesLink());
                assertThat(card.take()).containsExactly(frame(60, 1).bytes());
            }
        }
        assertThat(malformed()).isEqualTo(6);
        assertThat(bench.takeGuestErrors()).isNotEmpty();
    }

    @Test
    void aClientWaitsForItsServerAndFindsTheNextOne() {
        Card client = cards.start(bench, "client", "stream,path=" + folder.resolve("wire"));
        for (String name : List.of("first", "second")) {
            assertThat(client.send(frame(60, 0))).isTrue();
            Card server = listen(name);
            bench.await(() -> client.seesLink() && server.seesLink());
            client.send(frame(60, 1));
            server.send(frame(60, 2));
            bench.await(() -> client.count() == 1 && server.count() == 1);
            assertThat(server.take()).containsExactly(frame(60, 1).bytes());
            assertThat(client.take()).containsExactly(frame(60, 2).bytes());
            bench.machines().get(name).powerOff();
            bench.await(() -> !client.seesLink());
        }
    }

    @Test
    void aStaleSocketIsReplacedByOneForItsOwnerAndAForkListensBesideIt() throws IOException {
        try (ServerSocketChannel dead = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            dead.bind(UnixDomainSocketAddress.of(folder.resolve("wire")));
        }
        listen("a");
        assertThat(Files.getPosixFilePermissions(folder.resolve("wire")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        bench.machines().get("a").fork("f");
        assertThat(folder.toFile().list()).containsOnly("wire", "wire@f");
        bench.machines().get("a").powerOff();
        assertThat(folder.toFile().list()).containsOnly("wire@f");
    }

    @Test
    void aRestoreListensBesideItsOriginalAndAMigratedMachineAfterIt() {
        try (Bench own = Bench.builder()
                .types(new StreamType())
                .device(new NetworkEnds().cardType())
                .chain("stream,listen,path=" + folder.resolve("wire"))
                .start()) {
            own.copy("restored", Occasion.SAVE);
            own.copy("rehearsal", Occasion.MIGRATION).powerOff();
            own.copy("migrated", Occasion.MIGRATION).resume();
            assertThat(folder.toFile().list()).containsOnly("wire", "wire@restored");

            own.machine().powerOff();

            own.await(() -> Files.exists(folder.resolve("wire")));
        }
    }

    @Test
    void aPathThatCannotWorkIsRefusedAndLeftAlone() throws IOException {
        Path file = Files.writeString(folder.resolve("wire"), "mine");
        assertThatThrownBy(() -> listen("a"))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(file.toString(), "not a socket");
        assertThat(file).hasContent("mine");
        for (String mode : List.of("listen=on", "listen=off")) {
            assertThatThrownBy(() ->
                            cards.start(bench, "a", "stream," + mode + ",path=" + folder.resolve("x".repeat(110))))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("too long");
        }
    }
}
