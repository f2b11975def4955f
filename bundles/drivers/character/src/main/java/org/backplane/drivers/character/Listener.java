package org.backplane.drivers.character;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Config;
import org.backplane.api.config.Key;

/**
 * Where the socket driver listens, and whom it lets in. A serial port often leads to a root shell, so a Unix socket is
 * its owner's alone, and a TCP port, which every user of the host can reach, asks for a secret.
 */
record Listener(SocketAddress address, String secret) {
    static final Key<Path> PATH = Key.path("path", "a Unix socket to create").optional();
    static final Key<Long> PORT = Key.number("port", "a TCP port on loopback; 0 for any free one", 0, 65535)
            .optional();
    static final Key<String> SECRET = Key.text("secret", "the line that a client must send first; empty for none")
            .optional();

    private static final int S_IFMT = 0xf000;
    private static final int S_IFSOCK = 0xc000;

    static Listener of(Config config) {
        Optional<Path> path = config.find(PATH);
        Optional<Long> port = config.find(PORT);
        Optional<String> secret = config.find(SECRET);
        if (path.isPresent() == port.isPresent()) {
            throw new BadInputException("socket: give either the key 'path' or the key 'port'");
        }
        if (port.isPresent() && secret.isEmpty()) {
            throw new BadInputException("socket: every user of this host can reach a TCP port;"
                    + " give secret=TEXT for clients to send as their first line, or secret= to let all in");
        }
        SocketAddress address = path.isPresent()
                ? UnixDomainSocketAddress.of(path.get())
                : new InetSocketAddress(
                        InetAddress.getLoopbackAddress(), port.orElseThrow().intValue());
        return new Listener(address, secret.orElse(""));
    }

    byte[] secretBytes() {
        return secret.getBytes(UTF_8);
    }

    ServerSocketChannel open() throws IOException {
        ServerSocketChannel server = address instanceof UnixDomainSocketAddress
                ? ServerSocketChannel.open(StandardProtocolFamily.UNIX)
                : ServerSocketChannel.open();
        try {
            if (address instanceof UnixDomainSocketAddress unix) {
                bindUnix(server, unix);
            } else {
                server.bind(address);
            }
            server.configureBlocking(false);
            return server;
        } catch (IOException e) {
            server.close();
            throw new BadInputException("socket: cannot listen on " + address + ": " + e.getMessage(), e);
        }
    }

    void removeSocketFile() throws IOException {
        if (address instanceof UnixDomainSocketAddress unix) {
            Files.deleteIfExists(unix.getPath());
        }
    }

    private static void bindUnix(ServerSocketChannel server, UnixDomainSocketAddress address) throws IOException {
        Path path = address.getPath();
        if (Files.exists(path, NOFOLLOW_LINKS)) {
            if (!isAbandonedSocket(address)) {
                throw new IOException("it is in use, or is a file that is not a socket");
            }
            Files.delete(path);
        }
        server.bind(address);
        PosixFileAttributeView permissions = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (permissions != null) {
            permissions.setPermissions(PosixFilePermissions.fromString("rw-------"));
        }
    }

    private static boolean isAbandonedSocket(UnixDomainSocketAddress address) throws IOException {
        Path path = address.getPath();
        if (!path.getFileSystem().supportedFileAttributeViews().contains("unix")
                || ((int) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & S_IFMT) != S_IFSOCK) {
            return false;
        }
        try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            probe.configureBlocking(false);
            probe.connect(address);
            return false;
        } catch (ConnectException nobodyListens) {
            return true;
        }
    }
}
