package org.backplane.rfb;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.backplane.bench.VncViewer;
import org.junit.jupiter.api.Assertions;

/** Serves the first connection to a port of loopback. */
final class OneSession implements AutoCloseable {
    private final ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    private final FutureTask<Boolean> session;

    OneSession(Desktop desktop, Authentication authentication) throws IOException {
        session = new FutureTask<>(() -> {
            Socket socket = server.accept();
            socket.setTcpNoDelay(true);
            new RfbSession(desktop, authentication, socket.getInputStream(), socket.getOutputStream()).run();
            return true;
        });
        Thread.ofPlatform().daemon().start(session);
    }

    /** A viewer of a session that asks for no password. */
    static VncViewer view(Desktop desktop, int... encodings) throws IOException {
        try (OneSession session = new OneSession(desktop, Authentication.NONE)) {
            return new VncViewer(session.port(), "", encodings);
        }
    }

    int port() {
        return server.getLocalPort();
    }

    /** Waits for what ends the session. */
    Throwable fault() {
        return Objects.requireNonNull(
                Assertions.assertThrows(ExecutionException.class, () -> session.get(1, TimeUnit.MINUTES))
                        .getCause());
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
