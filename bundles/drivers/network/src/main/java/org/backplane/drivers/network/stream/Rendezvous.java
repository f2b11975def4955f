package org.backplane.drivers.network.stream;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.BadInputException;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.driver.SocketFiles;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.jspecify.annotations.Nullable;

/** How a stream finds its peer. No method blocks. */
sealed interface Rendezvous {
    /** What {@code sun_path} holds on Linux, less what the JDK keeps free. */
    int MAX_PATH_BYTES = 106;

    static Rendezvous of(DriverContext context) {
        Path path = context.config().get(StreamType.PATH);
        if (!context.config().get(StreamType.LISTEN)) {
            if (path.toString().getBytes(UTF_8).length > MAX_PATH_BYTES) {
                throw new BadInputException(
                        "cannot connect to %s: the path is too long; a socket's has at most %d bytes"
                                .formatted(path, MAX_PATH_BYTES));
            }
            return new Connecting(path);
        }
        ServerSocketChannel server =
                context.hostResource("server", ServerSocketChannel.class, () -> Listening.open(context));
        return new Listening(server, context.config().get(StreamType.PATH));
    }

    /**
     * Returns a peer, or null if the selector will tell when there is one.
     *
     * @throws IOException with the reason, if it has to be asked again after a while
     */
    @Nullable
    SocketChannel meet(Selector selector) throws IOException;

    default void cleanUp() throws IOException {}

    record Connecting(Path path) implements Rendezvous {
        @Override
        public SocketChannel meet(Selector selector) throws IOException {
            SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
            try {
                channel.configureBlocking(false);
                if (!channel.connect(UnixDomainSocketAddress.of(path)) && !channel.finishConnect()) {
                    throw new ConnectException("it does not answer");
                }
                return channel;
            } catch (IOException e) {
                channel.close();
                throw e;
            }
        }
    }

    /** Serves one peer at a time. The next waits in the socket's backlog. */
    record Listening(ServerSocketChannel server, Path path) implements Rendezvous {
        /**
         * A fork, or a restored machine whose path is taken, gets a path of its own. A machine that comes from stored
         * state is not refused for want of a socket: it goes on trying, as a migrating one must until its original has gone.
         */
        static ServerSocketChannel open(DriverContext context) throws IOException {
            Path path = context.config().get(StreamType.PATH);
            Arrival arrival = context.arrival().orElse(null);
            ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
            try {
                server.configureBlocking(false);
                if (arrival == null) {
                    SocketFiles.bind(server, path);
                } else if (arrival.occasion() == Occasion.FORK) {
                    SocketFiles.bind(server, arrival.changeToOwnPath(StreamType.PATH));
                } else if (arrival.occasion() != Occasion.MIGRATION) {
                    bindOrMove(server, path, arrival);
                }
            } catch (IOException e) {
                if (arrival == null) {
                    server.close();
                    throw new BadInputException("cannot listen on " + path + ": " + e.getMessage(), e);
                }
            }
            return server;
        }

        private static void bindOrMove(ServerSocketChannel server, Path path, Arrival arrival) throws IOException {
            try {
                SocketFiles.bind(server, path);
            } catch (BindException taken) {
                SocketFiles.bind(server, arrival.changeToOwnPath(StreamType.PATH));
            }
        }

        @Override
        public @Nullable SocketChannel meet(Selector selector) throws IOException {
            server.register(selector, 0);
            if (server.getLocalAddress() == null) {
                SocketFiles.bind(server, path);
            }
            SocketChannel peer = server.accept();
            if (peer == null) {
                server.register(selector, SelectionKey.OP_ACCEPT);
            }
            return peer;
        }

        @Override
        public void cleanUp() throws IOException {
            if (server.getLocalAddress() != null) {
                Files.deleteIfExists(path);
            }
        }
    }
}
