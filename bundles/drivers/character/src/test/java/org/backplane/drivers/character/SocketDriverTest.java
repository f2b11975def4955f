package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.concurrent.FutureTask;
import org.backplane.api.config.BadInputException;
import org.backplane.bench.Bench;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(60)
class SocketDriverTest {
    private final Port port = new Port();
    private Path path;
    private SocketAddress address;

    @BeforeEach
    void chooseAPath(@TempDir Path folder) {
        path = folder.resolve("com 1");
        address = UnixDomainSocketAddress.of(path);
    }

    @Test
    void theSocketIsItsOwnersAloneAndGoesWithTheMachine() throws IOException {
        SocketChannel client;
        try (Bench bench = port.start("socket,path=" + path)) {
            assertThat(Files.getPosixFilePermissions(path)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
            client = connect(bench, "hello");
            port.send("last words");
        }
        try (client) {
            assertThat(read(client, 100)).isEqualTo("last words");
        }
        assertThat(path).doesNotExist();
    }

    @Test
    void floodsBothWaysOutlastBackPressureAndReplacements() throws Exception {
        String flood = Port.pattern(2 << 20);
        try (Bench bench = port.start("socket,path=" + path);
                SocketChannel client = connect(bench, "")) {
            port.setRoom(10);
            port.send(flood);
            FutureTask<Integer> sending = new FutureTask<>(() -> write(client, flood));
            Thread.ofVirtual().start(sending);
            bench.await(() -> port.input().length() == 11);
            assertThat(sending).isNotDone();
            assertThat(port.unsent()).isPositive();

            port.setRoom(Integer.MAX_VALUE);
            StringBuilder seen = new StringBuilder();
            while (seen.length() < flood.length()) {
                seen.append(read(client, 1 << 16));
                bench.reload("port0/0/socket");
            }
            bench.await(() -> port.input().length() > flood.length());

            assertThat(seen.toString().equals(flood)).as("the output is whole").isTrue();
            assertThat(port.input().equals("\n" + flood))
                    .as("the input is whole")
                    .isTrue();
        }
    }

    @Test
    void withNoClientOutputIsDropped() {
        try (Bench bench = port.start("socket,path=" + path)) {
            port.send(Port.pattern(1 << 20));

            bench.await(() -> port.unsent() == 0);
            assertThat(port.unsent()).isZero();
        }
    }

    @Test
    void waitKeepsOutputForTheFirstClient() throws IOException {
        String early = Port.pattern(50_000);
        try (Bench _ = port.start("socket,wait,path=" + path)) {
            port.send(early);

            try (SocketChannel client = SocketChannel.open(address)) {
                assertThat(read(client, early.length())).isEqualTo(early);
            }
        }
    }

    @Test
    void aClientThatHasSaidAllStillHearsUntilTheNextComes() throws IOException {
        try (Bench bench = port.start("socket,path=" + path);
                SocketChannel first = connect(bench, "first")) {
            first.shutdownOutput();
            port.send("answer");
            assertThat(read(first, 6)).isEqualTo("answer");

            try (SocketChannel second = connect(bench, "second")) {
                port.send("more");
                assertThat(read(second, 4)).isEqualTo("more");
                assertThat(read(first, 1)).isEmpty();
            }
        }
    }

    @Test
    void aSocketThatACrashLeftIsReplacedButNoOtherFileIs() throws IOException {
        try (ServerSocketChannel other = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            other.bind(address);
            assertThatThrownBy(() -> port.start("socket,path=" + path)).hasMessageContaining("in use");
        }
        port.start("socket,path=" + path).close();

        Files.writeString(path, "my thesis");
        assertThatThrownBy(() -> port.start("socket,path=" + path)).isInstanceOf(BadInputException.class);
        assertThat(path).hasContent("my thesis");
    }

    @Test
    void aTcpPortLetsInOnlyWhoKnowsTheSecret() throws IOException {
        int number;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            number = free.getLocalPort();
        }
        address = new InetSocketAddress(InetAddress.getLoopbackAddress(), number);
        try (Bench bench = port.start("socket,wait,secret=sesame,port=" + number)) {
            port.send("private");
            try (SocketChannel stranger = SocketChannel.open(address)) {
                write(stranger, "sesam\n");
                assertThat(read(stranger, 1)).isEmpty();
            }
            try (SocketChannel friend = SocketChannel.open(address)) {
                write(friend, "sesame\r\nls");
                assertThat(read(friend, 7)).isEqualTo("private");
                bench.await(() -> port.input().equals("ls"));
            }
        }
    }

    @Test
    void itNeedsOneAddressAndForAPortAWordOnTheSecret() {
        assertThatThrownBy(() -> port.start("socket")).hasMessageContaining("either");
        assertThatThrownBy(() -> port.start("socket,port=0")).hasMessageContaining("secret=TEXT");
    }

    /** Returns once the driver has taken the client on. */
    private SocketChannel connect(Bench bench, String line) throws IOException {
        SocketChannel client = SocketChannel.open(address);
        write(client, line + "\n");
        bench.await(() -> port.input().endsWith(line + "\n"));
        return client;
    }

    private static int write(SocketChannel client, String text) throws IOException {
        ByteBuffer bytes = ByteBuffer.wrap(text.getBytes(ISO_8859_1));
        while (bytes.hasRemaining()) {
            client.write(bytes);
        }
        return bytes.position();
    }

    private static String read(SocketChannel client, int count) throws IOException {
        return new String(Channels.newInputStream(client).readNBytes(count), ISO_8859_1);
    }
}
