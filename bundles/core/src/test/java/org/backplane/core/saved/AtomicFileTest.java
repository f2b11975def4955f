package org.backplane.core.saved;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AtomicFileTest {
    @TempDir
    Path folder;

    @Test
    void anEarlierFileStaysUntilTheCommitAndForWhoeverHasItOpen() throws IOException {
        Path target = Files.writeString(folder.resolve("a file"), "old");

        try (InputStream reader = Files.newInputStream(target);
                AtomicFile file = new AtomicFile(target)) {
            file.channel().write(UTF_8.encode("new"));
            assertThat(target).hasContent("old");
            file.commit();
            assertThat(reader).hasContent("old");
        }

        assertThat(target).hasContent("new");
        assertThat(entries()).containsExactly(target);
        assertThat(Files.getPosixFilePermissions(target)).isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }

    @Test
    void aWriteThatFailsLeavesNothingBehind() throws IOException {
        Path target = Files.writeString(folder.resolve("file"), "old");

        try (AtomicFile file = new AtomicFile(target)) {
            file.channel().write(UTF_8.encode("half"));
            Thread.currentThread().interrupt();
            assertThatThrownBy(file::commit).isInstanceOf(IOException.class);
        } finally {
            Thread.interrupted();
        }

        assertThat(target).hasContent("old");
        assertThat(entries()).containsExactly(target);
    }

    @Test
    void aLinkIsFollowedAndKept() throws IOException {
        Path real = Files.writeString(folder.resolve("real"), "old");
        Path link = Files.createSymbolicLink(folder.resolve("link"), real);

        save(link);

        assertThat(link).isSymbolicLink();
        assertThat(real).hasContent("new");
    }

    @Test
    void aNameMayBeAsLongAsTheHostAllows() throws IOException {
        Path target = folder.resolve("n".repeat(255));

        save(target);

        assertThat(target).hasContent("new");
    }

    @Test
    void whatIsNoPlaceForAFileIsRefusedAndKept() throws IOException {
        Path socket = folder.resolve("socket");
        try (ServerSocketChannel server = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            server.bind(UnixDomainSocketAddress.of(socket));
        }

        assertRefused(folder, "is a folder");
        assertRefused(folder.resolve("absent/file"), "no folder " + folder.resolve("absent"));
        assertRefused(socket, "not a regular file");
        assertThat(entries()).containsExactly(socket);
    }

    private static void assertRefused(Path target, String cause) {
        assertThatThrownBy(() -> save(target))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining(cause);
    }

    private static void save(Path target) throws IOException {
        try (AtomicFile file = new AtomicFile(target)) {
            file.channel().write(UTF_8.encode("new"));
            file.commit();
        }
    }

    private List<Path> entries() throws IOException {
        try (var entries = Files.list(folder)) {
            return entries.toList();
        }
    }
}
