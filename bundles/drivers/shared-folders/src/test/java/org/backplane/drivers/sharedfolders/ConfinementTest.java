package org.backplane.drivers.sharedfolders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.drivers.sharedfolders.Guest.ATTRIBUTES;
import static org.backplane.drivers.sharedfolders.Guest.DIRECTORY;
import static org.backplane.drivers.sharedfolders.Guest.EXISTING;
import static org.backplane.drivers.sharedfolders.Guest.READ;
import static org.backplane.drivers.sharedfolders.Guest.TRUNCATE;
import static org.backplane.drivers.sharedfolders.Guest.WRITE;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.drivers.sharedfolders.host.FileErrors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ConfinementTest extends ShareFixture {
    @ParameterizedTest
    @ValueSource(strings = {"..", "/..", "/../secret", "/d/../../secret", "//secret", "/d/./x", "/..\0/secret"})
    void aPathThatDoesNotLeadDownIsRefused(String path) throws IOException {
        file("a", "");
        assertThat(List.of(
                        guest.lookUp(path).status(),
                        guest.create(path, WRITE, 0644).status(),
                        guest.remove(path, false),
                        guest.rename("/a", path, 5),
                        guest.rename(path, "/b", 5),
                        guest.link(path, "a"),
                        guest.readLink(path, 100).status()))
                .containsOnly(FileErrors.INVALID_NAME);
    }

    @Test
    void noLinkIsFollowed() throws IOException {
        Path secret = Files.writeString(outside.resolve("secret"), "kept");
        Map<String, Object> before = Files.readAttributes(secret, "unix:mode,lastModifiedTime");
        file("a", "");
        guest.link("/up", "..");
        guest.link("/direct", secret.toString());
        guest.link("/dangling", "../new");

        assertThat(guest.lookUp("/up/secret").exists()).isFalse();
        assertThat(List.of(
                        guest.create("/up/new", WRITE, 0644).status(),
                        guest.create("/up/new", DIRECTORY, 0755).status(),
                        guest.create("/up", DIRECTORY | EXISTING, 0).status(),
                        guest.create("/direct", READ, 0).status(),
                        guest.create("/direct", TRUNCATE, 0).status(),
                        guest.create("/dangling", WRITE, 0644).status(),
                        guest.remove("/up/secret", false),
                        guest.rename("/up/secret", "/b", 5),
                        guest.rename("/a", "/up/secret", 5),
                        guest.link("/up/new", "a"),
                        guest.startList(guest.open("/up", ATTRIBUTES), 0, 4096).status()))
                .allMatch(status -> status < 0);
        assertThat(guest.setAttributes(guest.open("/direct", ATTRIBUTES), 0100777, 1_000_000_000))
                .isZero();

        assertThat(guest.lookUp("/direct").modified()).isEqualTo(1_000_000_000);
        assertThat(Files.readAttributes(secret, "unix:mode,lastModifiedTime")).isEqualTo(before);
        assertThat(secret).hasContent("kept");
        assertThat(outside.resolve("new")).doesNotExist();
    }

    @Test
    void theRootCannotBeRemovedOrRenamed() {
        assertThat(List.of(guest.remove("/", true), guest.rename("/", "/a", 0))).allMatch(status -> status < 0);
        assertThat(folder).isEmptyDirectory();
    }

    @Test
    void pipesAndSocketsAreShownButNotOpened() throws IOException, InterruptedException {
        assertThat(new ProcessBuilder("mkfifo", folder.resolve("pipe").toString())
                        .start()
                        .waitFor())
                .isZero();
        try (ServerSocketChannel socket = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
            socket.bind(UnixDomainSocketAddress.of(folder.resolve("socket")));
        }
        for (String path : List.of("/pipe", "/socket")) {
            assertThat(guest.lookUp(path).exists()).isTrue();
            for (int flags : List.of(READ, WRITE, TRUNCATE, ATTRIBUTES)) {
                assertThat(guest.create(path, flags, 0).status()).isEqualTo(HgcmStatus.ACCESS_DENIED);
            }
        }
    }

    @Test
    void theGuestLeavesNoProgramThatSetsAnId() throws IOException {
        guest.create("/made", WRITE, 0106755);
        guest.setAttributes(guest.open("/changed", WRITE), 0106755, 0);
        Files.setAttribute(file("overwritten", ""), "unix:mode", 06755);
        guest.write(guest.open("/overwritten", WRITE), 0, "other code");
        assertThat(List.of(modeOf("made"), modeOf("changed"), modeOf("overwritten")))
                .containsOnly(0755);
    }
}
