package org.backplane.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonParser;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A guest's TCP through NAT, to servers on the host's loopback. */
record NatFigures(List<Side.Emulator> sides, Guests guests, Path scratch) {
    private static final List<String> PACKAGES = List.of("iperf3", "perl-base");
    private static final int SECONDS = 8;
    private static final int CONNECTIONS = 1000;
    private static final int PATIENCE_MILLIS = 120_000;

    @FunctionalInterface
    private interface Steps {
        void take(String side, Run run, Prompt prompt, Readings readings) throws Exception;
    }

    String throughput() throws Exception {
        return onEachSide((side, _, prompt, readings) -> {
            readings.add("iperf3 from the guest, Mbit/s", side, iperf(prompt, ""));
            readings.add("iperf3 to the guest, Mbit/s", side, iperf(prompt, "--reverse"));
        });
    }

    String connections() throws Exception {
        return onEachSide((side, run, prompt, readings) -> {
            List<Socket> open = new ArrayList<>();
            try (ServerSocket server = new ServerSocket(0, CONNECTIONS, InetAddress.getLoopbackAddress())) {
                server.setSoTimeout(PATIENCE_MILLIS);
                long start = System.nanoTime();
                // The guest opens them all, and then echoes a line on each.
                prompt.type("""
            perl -MIO::Socket::INET -e '@all = map { IO::Socket::INET->new("10.0.2.2:%d") or die } 1..%d; \
            for (@all) { $line = <$_>; print $_ $line }'""".formatted(server.getLocalPort(), CONNECTIONS));
                while (open.size() < CONNECTIONS) {
                    open.add(server.accept());
                }
                readings.add("Resident with 1,000 connections open, MiB", side, run.residentMebibytes());
                for (Socket socket : open) {
                    requireEcho(socket);
                }
                readings.add("Opening them, and an echo on each, ms", side, MachineFigures.millisSince(start));
            } finally {
                for (Socket socket : open) {
                    socket.close();
                }
            }
        });
    }

    private String onEachSide(Steps steps) throws Exception {
        guests.with(PACKAGES);
        Readings readings = new Readings();
        for (Side.Emulator side : sides) {
            try (Run run = side.bootWithNat(PACKAGES)) {
                Prompt prompt = run.prompt();
                prompt.await("# ");
                prompt.run("until ping -c 1 10.0.2.2; do sleep 1; done");
                steps.take(side.name(), run, prompt, readings);
            }
        }
        return readings.text();
    }

    /** The rate is the host's count, since the guest's clock is not trusted. */
    private double iperf(Prompt prompt, String direction) throws IOException, InterruptedException {
        String port = Integer.toString(Run.freePort());
        try (Run server = new Run(
                new ProcessBuilder("iperf3", "--server", "--one-off", "--json", "--bind", "127.0.0.1", "--port", port),
                scratch)) {
            prompt.run(
                    "iperf3 --client 10.0.2.2 --port %s --time %d %s >/dev/null".formatted(port, SECONDS, direction));
            String report = new String(server.process().getInputStream().readAllBytes(), UTF_8);
            return JsonParser.parseString(report)
                            .getAsJsonObject()
                            .getAsJsonObject("end")
                            .getAsJsonObject(direction.isEmpty() ? "sum_received" : "sum_sent")
                            .get("bits_per_second")
                            .getAsDouble()
                    / 1e6;
        }
    }

    private static void requireEcho(Socket socket) throws IOException {
        byte[] line = (socket.getPort() + "\n").getBytes(UTF_8);
        socket.setSoTimeout(PATIENCE_MILLIS);
        socket.getOutputStream().write(line);
        if (!Arrays.equals(socket.getInputStream().readNBytes(line.length), line)) {
            throw new IOException("a connection gave back something else");
        }
    }
}
