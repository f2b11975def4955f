package org.backplane.benchmarks;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.StringJoiner;

/** How near the filter {@code shaper} holds a guest's TCP stream to its rate, by the host's clock. */
record ShaperFigures(BackplaneSide ours) {
    private static final List<Integer> MEGABITS = List.of(8, 80);

    /** The stream's start is left out: it fills buffers, and spends the burst. */
    private static final Duration SETTLING = Duration.ofSeconds(2);

    private static final Duration MEASURING = Duration.ofSeconds(8);
    private static final int PATIENCE_MILLIS = 120_000;

    /** A full frame of 1514 bytes, without TCP options. */
    private static final double PAYLOAD_SHARE = 1460.0 / 1514;

    String measure() throws IOException, InterruptedException {
        StringJoiner lines = new StringJoiner("\n");
        Path home = ours.newHome();
        try (BackplaneGuest guest = new BackplaneGuest(ours, home, ours.start(home, "--net", "nat,host-loopback"))) {
            guest.prompt().await("# ");
            guest.prompt().run("until ping -c 1 10.0.2.2; do sleep 1; done");
            for (int megabits : MEGABITS) {
                guest.execute("pdm:insert default net0 shaper rate=%dMbit".formatted(megabits));
                lines.add(line(megabits, "from", fromGuest(guest.prompt())));
                lines.add(line(megabits, "to", toGuest(guest.prompt(), megabits)));
                guest.execute("pdm:remove default net0 shaper");
            }
        }
        return lines.toString();
    }

    private static String line(int megabits, String direction, double bytesPerSecond) {
        double ratio = bytesPerSecond * Byte.SIZE / 1e6 / megabits;
        return String.format(
                Locale.ROOT,
                "A stream %s the guest at %d Mbit/s: its payload is %.3f of the rate, or %.3f with the headers that count",
                direction,
                megabits,
                ratio,
                ratio / PAYLOAD_SHARE);
    }

    private static double fromGuest(Prompt prompt) throws IOException, InterruptedException {
        try (Socket socket = connect(prompt, "cat /dev/zero")) {
            byte[] buffer = new byte[1 << 16];
            InputStream stream = socket.getInputStream();
            return rate(() -> {
                int count = stream.read(buffer);
                if (count < 0) {
                    throw new EOFException("the guest has ended its stream");
                }
                return count;
            });
        }
    }

    /** The host cannot see what has left its buffers, so the guest answers each block that it has read with a byte. */
    private static double toGuest(Prompt prompt, int megabits) throws IOException, InterruptedException {
        // Half a second's worth, so that starting dd costs the guest little.
        int block = megabits << 16;
        String reader = "sh -c 'while dd of=/dev/null bs=64k count=%d iflag=fullblock && echo; do :; done 2>/dev/null'"
                .formatted(megabits);
        try (Socket socket = connect(prompt, reader)) {
            Thread.ofVirtual().start(() -> flood(socket));
            InputStream receipts = socket.getInputStream();
            return rate(() -> {
                if (receipts.read() < 0) {
                    throw new EOFException("the guest has stopped reading");
                }
                return block;
            });
        }
    }

    private static void flood(Socket socket) {
        byte[] zeros = new byte[1 << 16];
        try {
            while (!socket.isClosed()) {
                socket.getOutputStream().write(zeros);
            }
        } catch (IOException _) {
            // The measurement is over, or will fail for want of receipts.
        }
    }

    /** Has a command of the guest talk to this process. Closing the socket resets the connection, which ends it. */
    private static Socket connect(Prompt prompt, String command) throws IOException, InterruptedException {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            server.setSoTimeout(PATIENCE_MILLIS);
            prompt.run("(nc 10.0.2.2 %d -e %s 2>/dev/null &)".formatted(server.getLocalPort(), command));
            Socket socket = server.accept();
            socket.setSoTimeout(PATIENCE_MILLIS);
            socket.setSoLinger(true, 0);
            return socket;
        }
    }

    @FunctionalInterface
    private interface Progress {
        /** Waits until more bytes have arrived, and returns how many. */
        int next() throws IOException;
    }

    /** Bytes a second, from one arrival to another. */
    private static double rate(Progress progress) throws IOException {
        count(progress, SETTLING);
        long start = System.nanoTime();
        return count(progress, MEASURING) * 1e9 / (System.nanoTime() - start);
    }

    private static long count(Progress progress, Duration time) throws IOException {
        long start = System.nanoTime();
        long bytes = 0;
        while (System.nanoTime() - start < time.toNanos()) {
            bytes += progress.next();
        }
        return bytes;
    }
}
