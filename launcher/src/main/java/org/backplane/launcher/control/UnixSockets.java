package org.backplane.launcher.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** Unix sockets at paths of any length. */
final class UnixSockets {
    /** What fits in {@code sockaddr_un} on every host. */
    private static final int LONGEST_ADDRESS = 100;

    private interface Opener<T> {
        T open(UnixDomainSocketAddress address) throws IOException;
    }

    private UnixSockets() {}

    static ServerSocketChannel listen(Path socket) throws IOException {
        ServerSocketChannel channel = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            return open(socket, channel::bind);
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    static SocketChannel connect(Path socket) throws IOException {
        return open(socket, SocketChannel::open);
    }

    /** A long path is reached through a link to its folder, which is needed only while the socket is opened. */
    private static <T> T open(Path socket, Opener<T> opener) throws IOException {
        if (socket.toString().getBytes(UTF_8).length <= LONGEST_ADDRESS) {
            return opener.open(UnixDomainSocketAddress.of(socket));
        }
        Path scratch = Files.createTempDirectory("backplane");
        Path link = scratch.resolve("l");
        try {
            Files.createSymbolicLink(link, Objects.requireNonNull(socket.getParent()));
            return opener.open(UnixDomainSocketAddress.of(link.resolve(socket.getFileName())));
        } finally {
            Files.deleteIfExists(link);
            Files.delete(scratch);
        }
    }
}
