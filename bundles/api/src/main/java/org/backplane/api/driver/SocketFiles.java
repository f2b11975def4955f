package org.backplane.api.driver;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;

/** The care that a driver's Unix socket needs. */
public final class SocketFiles {
    private static final int S_IFMT = 0xf000;
    private static final int S_IFSOCK = 0xc000;

    private SocketFiles() {}

    /**
     * Listens at a path, for its owner alone. A socket that a dead process has left there is replaced.
     *
     * @throws BindException if somebody listens there, or it is a file of another kind
     */
    public static void bind(ServerSocketChannel server, Path path) throws IOException {
        if (Files.exists(path, NOFOLLOW_LINKS)) {
            if (!isAbandoned(path)) {
                throw new BindException("it is in use, or is a file that is not a socket");
            }
            Files.delete(path);
        }
        server.bind(UnixDomainSocketAddress.of(path));
        PosixFileAttributeView permissions = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (permissions != null) {
            permissions.setPermissions(PosixFilePermissions.fromString("rw-------"));
        }
    }

    private static boolean isAbandoned(Path path) throws IOException {
        if (!path.getFileSystem().supportedFileAttributeViews().contains("unix")
                || ((int) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & S_IFMT) != S_IFSOCK) {
            return false;
        }
        try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            probe.configureBlocking(false);
            probe.connect(UnixDomainSocketAddress.of(path));
            return false;
        } catch (ConnectException nobodyListens) {
            return true;
        }
    }
}
