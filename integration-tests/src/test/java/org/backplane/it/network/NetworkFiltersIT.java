package org.backplane.it.network;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.backplane.it.Jars;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The filters between Linux and the NAT. The only server is the test's own, on loopback. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class NetworkFiltersIT {
    private Backplane backplane;
    private Guest guest;

    @BeforeAll
    void boot() throws Exception {
        backplane = Backplane.start();
        guest = backplane.boot("--net", "nat,host-loopback");
        guest.run("until ping -c 1 10.0.2.2; do sleep 0.1; done").text();
    }

    @AfterAll
    void stop() throws IOException {
        backplane.close();
    }

    private void shell(String line) throws IOException {
        backplane.shell(line).text();
    }

    private String ping() throws Exception {
        return guest.run("ping -c 2 -i 0.1 -W 1 10.0.2.2; true").text();
    }

    @Test
    void pingsAreDelayedLostAndRecorded(@TempDir Path folder) throws Exception {
        Path file = folder.resolve("link.pcap");
        shell("pdm:insert default net0 impair delay=30ms");
        shell("pdm:insert default net0 pcap 'file=%s'".formatted(file));
        assertThat(ping()).contains("2 packets received").containsPattern("min/avg/max = ([6-9]\\d|\\d{3,})\\.");
        shell("pdm:remove default net0 impair");
        shell("pdm:insert default net0 impair loss=100% direction=in");
        assertThat(ping()).contains("0 packets received");
        shell("pdm:remove default net0 impair");
        shell("pdm:remove default net0 pcap");

        Process tshark = new ProcessBuilder(
                        "tshark", "-n", "-r", file.toString(), "-Yicmp.checksum.status==1", "-Tfields", "-eicmp.type")
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        assertThat(new String(tshark.getInputStream().readAllBytes(), UTF_8).lines())
                .containsExactlyInAnyOrder("8", "0", "8", "0", "8", "0", "8", "0");
    }

    @Test
    void anEchoedStreamIsIntactWhileFiltersComeGoAndAreReplaced(@TempDir Path folder) throws Exception {
        Path jar = Files.write(folder.resolve("filters.jar"), Jars.version("driver-network-filters", 2));
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            server.setSoTimeout(120_000);
            guest.run("setsid nc 10.0.2.2 %d -e cat </dev/null >/dev/null 2>&1 &".formatted(server.getLocalPort()))
                    .text();
            try (Socket socket = server.accept();
                    ExecutorService threads = Executors.newSingleThreadExecutor()) {
                socket.setSoTimeout(120_000);
                SplittableRandom random = new SplittableRandom(1);
                for (String change : List.of(
                        "pdm:insert default net0 shaper rate=40Mbit",
                        "pdm:insert default net0 impair delay=10ms jitter=2ms",
                        "pdm:insert default net0 pcap 'file=%s'".formatted(folder.resolve("link.pcap")),
                        "update org.backplane.driver.network.filters '%s'".formatted(jar),
                        "pdm:remove default net0 impair",
                        "pdm:remove default net0 shaper",
                        "pdm:remove default net0 pcap")) {
                    byte[] data = new byte[1 << 20];
                    random.nextBytes(data);
                    Future<?> sending = threads.submit(() -> {
                        socket.getOutputStream().write(data);
                        return null;
                    });
                    ByteArrayOutputStream echo = new ByteArrayOutputStream();
                    echo.write(socket.getInputStream().readNBytes(data.length / 4));
                    shell(change);
                    echo.write(socket.getInputStream().readNBytes(data.length - echo.size()));
                    sending.get();
                    assertThat(Arrays.mismatch(echo.toByteArray(), data))
                            .as(change)
                            .isEqualTo(-1);
                }
            }
        }
    }
}
