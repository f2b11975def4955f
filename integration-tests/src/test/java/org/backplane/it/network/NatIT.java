package org.backplane.it.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.ConnectException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.awaitility.Awaitility;
import org.backplane.api.guest.Progress;
import org.backplane.api.machine.Machine;
import org.backplane.api.machine.Machines;
import org.backplane.api.machine.Migration;
import org.backplane.api.machine.Receiver;
import org.backplane.api.machine.Reception;
import org.backplane.api.network.Forward;
import org.backplane.api.network.PortForwarding;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's virtio_net and TCP against the NAT. Every server is the test's own, on loopback. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class NatIT {
    private static final InetAddress LOOPBACK = Inet4Address.ofLiteral("127.0.0.1");
    private static final int PATIENCE_MILLIS = 180_000;
    private static final int ECHO_PORT = 7;

    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private DatagramSocket nameServer;
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot() throws Exception {
        nameServer = new DatagramSocket(0, LOOPBACK);
        threads.execute(this::answerQueries);
        backplane = Backplane.start();
        guest = backplane.boot(
                "--net",
                "nat,host-loopback,forward=tcp:0:7,forward=tcp:0:8,dns=127.0.0.1:" + nameServer.getLocalPort());
        guest.run(
                        "setsid nc -ll -p 7 -e cat </dev/null >/dev/null 2>&1 & until netstat -ltn | grep -q ':7 '; do sleep 0.1; done")
                .text();
    }

    @AfterEach
    void everyConnectionHasBeenGivenUp() {
        Awaitility.await()
                .atMost(Duration.ofMillis(PATIENCE_MILLIS))
                .untilAsserted(() -> assertThat(
                                backplane.shell("pdm:info default virtio-net0").text())
                        .containsPattern("TCP connections +0\n"));
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
        nameServer.close();
        threads.shutdownNow();
    }

    /** Every name has the address 192.0.2.7, and no other record. */
    private void answerQueries() {
        try {
            while (true) {
                DatagramPacket query = new DatagramPacket(new byte[512], 512);
                nameServer.receive(query);
                ByteBuffer answer = ByteBuffer.wrap(query.getData())
                        .putChar(2, (char) 0x8180)
                        .position(query.getLength());
                if (answer.getChar(query.getLength() - 4) == 1) {
                    answer.putChar(6, (char) 1).put(HexFormat.of().parseHex("c00c000100010000003c0004c0000207"));
                }
                nameServer.send(new DatagramPacket(query.getData(), answer.position(), query.getSocketAddress()));
            }
        } catch (IOException closed) {
            // The tests are over.
        }
    }

    private static byte[] randomBytes(int size) {
        byte[] bytes = new byte[size];
        new Random(size).nextBytes(bytes);
        return bytes;
    }

    private static Socket connect(Machine machine, int guestPort) throws IOException {
        Forward forward = machine.lookUp("net0", PortForwarding.class).orElseThrow().list().stream()
                .filter(each -> each.guestPort() == guestPort)
                .findFirst()
                .orElseThrow();
        Socket socket = new Socket(LOOPBACK, forward.hostPort());
        socket.setSoTimeout(PATIENCE_MILLIS);
        return socket;
    }

    /** Sends and half-closes while it reads. {@code meanwhile} runs once the echo has begun. */
    private void assertEchoes(Machine machine, int size, Callable<?> meanwhile) throws Exception {
        byte[] data = randomBytes(size);
        try (Socket socket = connect(machine, ECHO_PORT)) {
            Future<?> sending = threads.submit(() -> {
                socket.getOutputStream().write(data);
                socket.shutdownOutput();
                return null;
            });
            ByteArrayOutputStream echo = new ByteArrayOutputStream();
            echo.write(socket.getInputStream().read());
            meanwhile.call();
            socket.getInputStream().transferTo(echo);
            sending.get();
            assertThat(Arrays.mismatch(echo.toByteArray(), data)).isEqualTo(-1);
        }
    }

    @Test
    void theGuestConfiguresItselfAndFindsNames() throws Exception {
        assertThat(guest.run(
                                "ip address; ip route; cat /etc/resolv.conf; ping -c 1 -s 5000 10.0.2.2; nslookup -type=a host.test")
                        .text())
                .contains(
                        "10.0.2.15/24", "default via 10.0.2.2", "nameserver 10.0.2.3", "5008 bytes from", "192.0.2.7");
    }

    @Test
    void aGuestThatHalfClosesGetsTheWholeReply() throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK)) {
            Future<?> serving = threads.submit(() -> {
                try (Socket client = server.accept()) {
                    client.getOutputStream().write(client.getInputStream().readAllBytes());
                }
                return null;
            });
            guest.run("seq 100000 >/tmp/sent; nc 10.0.2.2 %d </tmp/sent | cmp - /tmp/sent"
                            .formatted(server.getLocalPort()))
                    .text();
            serving.get();
        }
    }

    @Test
    void aTransferArrivesIntactThroughLossDuplicationAndReordering() throws Exception {
        backplane
                .shell("pdm:insert default net0 impair loss=5% reorder=2% duplicate=2% seed=1")
                .text();
        try {
            assertEchoes(guest.machine(), 1 << 20, () -> null);
        } finally {
            backplane.shell("pdm:remove default net0 impair").text();
        }
    }

    @Test
    void aConnectionOutlivesNewCodeForTheCardAndAPause(@TempDir Path folder) throws Exception {
        Path jar = Files.write(folder.resolve("virtio.jar"), Jars.version("device-virtio", 2));
        assertEchoes(
                guest.machine(),
                32 << 20,
                () -> backplane
                        .shell("update org.backplane.device.virtio '" + jar + "'; vm:pause default; vm:resume default")
                        .text());
    }

    @Test
    void aForwardedPortWhereTheGuestDoesNotListenResets() throws Exception {
        assertThatThrownBy(() -> {
                    try (Socket socket = connect(guest.machine(), 8)) {
                        socket.getInputStream().read();
                    }
                })
                .isInstanceOf(SocketException.class)
                .hasMessageContaining("reset");
    }

    @Test
    void inARestoredOrMigratedMachineDeadConnectionsAreResetAndNewOnesWork(@TempDir Path folder) throws Exception {
        try (Socket idle = connect(guest.machine(), ECHO_PORT)) {
            idle.getOutputStream().write(1);
            assertThat(idle.getInputStream().read()).isEqualTo(1);
            backplane
                    .shell("vm:save default '%1$s'; vm:start --restore '%1$s' --name copy"
                            .formatted(folder.resolve("saved")))
                    .text();
        }
        Machine copy = backplane.service(Machines.class).get("copy");
        try (Guest restored = backplane.adopt(copy);
                Backplane other = Backplane.start();
                Receiver receiver = other.service(Machines.class)
                        .receive(Reception.at(new InetSocketAddress(LOOPBACK, 0), "secret"))) {
            assertOnlyNewConnectionsWork(restored);
            try (Socket idle = connect(copy, ECHO_PORT)) {
                idle.getOutputStream().write(1);
                assertThat(idle.getInputStream().read()).isEqualTo(1);
                copy.migrate(Migration.to(receiver.address(), "secret"), Progress.NONE);
            }
            assertOnlyNewConnectionsWork(other.adopt(receiver.await()));
        }
    }

    private void assertOnlyNewConnectionsWork(Guest arrived) throws Exception {
        arrived.run("while netstat -tn | grep -q ESTABLISHED; do sleep 0.1; done")
                .text();
        Awaitility.await()
                .atMost(Duration.ofMillis(PATIENCE_MILLIS))
                .ignoreExceptionsInstanceOf(ConnectException.class)
                .untilAsserted(() -> assertEchoes(arrived.machine(), 1000, () -> null));
    }
}
