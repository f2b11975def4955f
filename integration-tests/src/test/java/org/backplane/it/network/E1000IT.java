package org.backplane.it.network;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.backplane.api.network.NetworkCard;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** Linux's stock e1000 driver behind the NAT, judged by what comes back to a socket of the test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class E1000IT {
    private static final String CARD = "e1000-0";
    private static final int BLOCK = 512 << 10;
    private static final int PATIENCE_MILLIS = 60_000;

    private final Random random = new Random(1);
    private Backplane backplane;
    private Guest guest;
    private String addressAtStart;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        guest = backplane.boot("--net", "nat,model=e1000,host-loopback,mac=02:00:00:12:34:56");
        addressAtStart = guest.run("ip address show eth0").text();
    }

    @AfterEach
    void nobodyHasHadTrouble() throws Exception {
        assertThat(guest.run("dmesg").text()).doesNotContain("Call Trace", "Unit Hang", "Reset adapter", "EEPROM");
        assertThat(guest.run("cd /sys/class/net/eth0/statistics; cat rx_errors tx_errors")
                        .text()
                        .lines())
                .containsOnly("0");
        assertThat(guest.machine().inspect(CARD).counters()).containsEntry("malformed frames", 0L);
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    @Test
    void theGuestStartsWithAnAddressAndAGigabitLink() throws Exception {
        assertThat(addressAtStart).contains("02:00:00:12:34:56", "inet 10.0.2.15/24");
        assertThat(guest.run("cd /sys/class/net/eth0; cat speed duplex").text().lines())
                .containsExactly("1000", "full");
    }

    @Test
    void aStreamComesBackIntactAndLeavesTheCardUncut() throws Exception {
        long before = framesSent();
        try (Socket echo = connectToEcho()) {
            for (int round = 0; round < 4; round++) {
                assertEchoes(echo);
            }
        }
        // Acknowledgements included, there are fewer frames than a wire would have needed for the data.
        assertThat(framesSent() - before).isLessThan(4 * BLOCK / 1460);
    }

    @Test
    void jumboFramesPass() throws Exception {
        guest.run("ip link set eth0 mtu 9000").text();
        try {
            waitForCarrier(1);
            assertThat(guest.run("ping -c 1 -s 8000 10.0.2.2").text()).contains("8008 bytes from");
            try (Socket echo = connectToEcho()) {
                assertEchoes(echo);
            }
        } finally {
            guest.run("ip link set eth0 mtu 1500").text();
            waitForCarrier(1);
        }
    }

    @Test
    void aConnectionOutlastsAPulledCable() throws Exception {
        NetworkCard card = guest.machine().lookUp(CARD, NetworkCard.class).orElseThrow();
        try (Socket echo = connectToEcho()) {
            card.setCable(false);
            waitForCarrier(0);
            card.setCable(true);
            waitForCarrier(1);

            assertEchoes(echo);
        }
    }

    @Test
    void aTransferGoesOnWhileTheBundleIsReplaced(@TempDir Path folder) throws Exception {
        Path jar = Files.write(folder.resolve("e1000.jar"), Jars.version("device-e1000", 2));
        try (Socket echo = connectToEcho()) {
            Future<?> update = inBackground(() -> backplane
                    .shell("update org.backplane.device.e1000 '" + jar + "'")
                    .text());
            await().atMost(Duration.ofMinutes(1))
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(1))
                    .until(() -> {
                        assertEchoes(echo);
                        return guest.machine()
                                .inspect(CARD)
                                .report()
                                .origin()
                                .version()
                                .equals("2.0.0");
                    });
            update.get();

            assertEchoes(echo);
        }
    }

    @Test
    void aForksCardWorks() throws Exception {
        try (Guest fork = guest.fork("copy")) {
            assertThat(fork.run("ping -c 1 10.0.2.2").text()).contains("64 bytes from");
        }
    }

    @Test
    void aSecondCardIsPluggedInAndOut() throws Exception {
        String card = backplane.shell("pdm:attach default e1000").text();
        backplane.shell("pdm:replace default " + card + "/0 nat").text();
        waitInGuest("ip address show eth1 | grep -q 'inet 10.0.2.15'");

        backplane.shell("pdm:detach default " + card).text();

        waitInGuest("[ ! -e /sys/class/net/eth1 ]");
    }

    /** Has the guest call the test, and send back whatever it gets. */
    private Socket connectToEcho() throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            server.setSoTimeout(PATIENCE_MILLIS);
            guest.run("nc 10.0.2.2 %d -e dd bs=64k </dev/null >/dev/null 2>&1 &".formatted(server.getLocalPort()))
                    .text();
            Socket socket = server.accept();
            socket.setSoTimeout(PATIENCE_MILLIS);
            return socket;
        }
    }

    private void assertEchoes(Socket echo) throws Exception {
        byte[] block = new byte[BLOCK];
        random.nextBytes(block);
        Future<byte[]> reply = inBackground(() -> echo.getInputStream().readNBytes(BLOCK));
        echo.getOutputStream().write(block);
        assertThat(Arrays.mismatch(reply.get(), block))
                .as("the first wrong byte")
                .isEqualTo(-1);
    }

    private long framesSent() {
        return guest.machine().inspect(CARD).counters().getOrDefault("frames sent", 0L);
    }

    private void waitForCarrier(int carrier) throws Exception {
        waitInGuest("grep -qx " + carrier + " /sys/class/net/eth0/carrier");
    }

    private void waitInGuest(String condition) throws Exception {
        guest.run("until " + condition + "; do sleep 0.1; done").text();
    }

    private static <T> Future<T> inBackground(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread.startVirtualThread(task);
        return task;
    }
}
