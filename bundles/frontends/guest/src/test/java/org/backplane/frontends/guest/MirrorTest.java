package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.SimpleFileServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import org.backplane.api.guest.DemoGuest;
import org.backplane.api.guest.Progress;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MirrorTest {
    @TempDir
    Path mirror;

    @TempDir
    Path cache;

    private HttpServer server;

    @BeforeEach
    void serveAMirror() throws Exception {
        StringBuilder index = new StringBuilder();
        DebBuilder newestKernel = new DebBuilder("linux-image-amd64", "Depends: linux-image-6.1.0-9-amd64 (= 1)");
        for (DebBuilder deb : List.of(newestKernel, DebBuilder.kernel(), DebBuilder.busybox())) {
            byte[] bytes = Files.readAllBytes(deb.writeTo(mirror.resolve("pool")));
            String sha256 = HexFormat.of()
                    .formatHex(MessageDigest.getInstance("SHA-256").digest(bytes));
            index.append(deb.control())
                    .append("Filename: pool/%s.deb\nSize: %d\nSHA256: %s\n\n"
                            .formatted(deb.name(), bytes.length, sha256));
        }
        Path folder = Files.createDirectories(mirror.resolve("dists/bookworm/main/binary-amd64"));
        Files.write(
                folder.resolve("Packages.xz"), DebBuilder.xz(index.toString().getBytes(UTF_8)));
        server = SimpleFileServer.createFileServer(
                new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), mirror, SimpleFileServer.OutputLevel.NONE);
        server.start();
    }

    @AfterEach
    void stop() {
        server.stop(0);
    }

    @Test
    void aMirrorGivesTheKernelThatItsMetapackageNames() throws Exception {
        assertThat(prepare("/").kernel()).hasContent("the kernel");
    }

    @Test
    void aDownloadWithTheWrongChecksumIsNotKept() throws Exception {
        Path busybox = mirror.resolve("pool/busybox-static.deb");
        byte[] right = Files.readAllBytes(busybox);
        Files.write(busybox, new byte[right.length]);
        assertThatThrownBy(() -> prepare("")).hasMessageContainingAll("busybox-static", "checksum");

        Files.write(busybox, right);
        assertThat(prepare("").initrd()).isNotEmptyFile();
    }

    @Test
    void aSuiteThatTheMirrorLacksIsNamed() {
        assertThatThrownBy(() -> prepare(" woody"))
                .isInstanceOf(IOException.class)
                .hasMessageContainingAll("dists/woody/", "it is not there");
    }

    private DemoGuest prepare(String afterTheUrl) throws IOException, InterruptedException {
        String url = "http://localhost:" + server.getAddress().getPort();
        return new DebianGuests(cache, url + afterTheUrl).prepare(List.of(), Progress.NONE);
    }
}
