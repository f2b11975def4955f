package org.backplane.drivers.sharedfolders.host;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.api.hgcm.HgcmException;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test runs with {@code openat2}, and as on a host without it. */
class TreeTest {
    private static final int ROUNDS = 3000;

    @TempDir
    Path outside;

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPathIsResolvedThroughDirectoriesAlone(boolean useOpenat2) throws IOException, HgcmException {
        Files.writeString(Files.createDirectories(outside.resolve("a/b")).resolve("c"), "text");
        Files.createSymbolicLink(outside.resolve("a/link"), Path.of("b"));
        try (Tree tree = new Tree(outside.toString(), false, useOpenat2)) {
            assertThat(tree.find(new SharePath("a/b/c")).map(FileStatus::size)).contains(4L);
            assertThat(tree.find(new SharePath("")).map(FileStatus::isDirectory))
                    .contains(true);
            assertThat(tree.find(new SharePath("a/link")).map(FileStatus::isLink))
                    .contains(true);
            assertThat(tree.find(new SharePath("a/link/c"))).isEmpty();
            assertThatThrownBy(() -> tree.remove(new SharePath("a/link/c"), false))
                    .isInstanceOf(HgcmException.class);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "true,d,../private",
        "false,d,../private",
        "true,d/file,../../private/file",
        "false,d/file,../../private/file"
    })
    void aLinkThatIsSwappedInDuringACallLeadsNowhere(boolean useOpenat2, String swapped, String target)
            throws Exception {
        Path share = outside.resolve("share");
        Files.writeString(Files.createDirectories(share.resolve("d")).resolve("file"), "inside");
        Path secret = Files.writeString(
                Files.createDirectory(outside.resolve("private")).resolve("file"), "secret");
        Map<String, Object> before = times(secret);
        Map<String, Object> beforeOfFolder = times(outside.resolve("private"));
        Files.createSymbolicLink(share.resolve("link"), Path.of(target));

        AtomicBoolean racing = new AtomicBoolean(true);
        FutureTask<Boolean> swapper = new FutureTask<>(() -> swap(share, swapped, racing));
        Thread.ofPlatform().start(swapper);
        try (Tree tree = new Tree(share.toString(), false, useOpenat2)) {
            // Each time that the outcome differs from the last, a swap has come between two calls or within one.
            boolean last = true;
            for (int changes = 0, rounds = 0; (changes < 10 || rounds < ROUNDS) && !swapper.isDone(); rounds++) {
                boolean worked = changeAll(tree);
                changes += worked == last ? 0 : 1;
                last = worked;
            }
        } finally {
            racing.set(false);
        }
        assertThat(swapper.get()).isTrue();
        assertThat(secret).hasContent("secret");
        assertThat(times(secret)).isEqualTo(before);
        assertThat(times(outside.resolve("private"))).isEqualTo(beforeOfFolder);
    }

    private static boolean swap(Path share, String name, AtomicBoolean racing) throws HgcmException {
        Kernel kernel = new Kernel();
        long exchange = 2;
        while (racing.get()) {
            kernel.call(
                    Syscall.RENAMEAT2,
                    Abi.AT_FDCWD,
                    kernel.name(share.resolve(name).toString()),
                    Abi.AT_FDCWD,
                    kernel.secondName(share.resolve("link").toString()),
                    exchange);
        }
        return true;
    }

    private static boolean changeAll(Tree tree) {
        try (Descriptor pinned = tree.pin(new SharePath("d/file"))) {
            if (pinned == null) {
                return false;
            }
            FileStatus status = pinned.status();
            pinned.setTimes(1, 1);
            pinned.setPermissions(status, 0666);
            try (Descriptor file = tree.open(pinned, status, Access.WRITE)) {
                file.setSize(0);
            }
            tree.makeFile(new SharePath("d/new"), 0644, Access.WRITE).close();
            return true;
        } catch (HgcmException refused) {
            return false;
        } finally {
            tidy(tree);
        }
    }

    private static void tidy(Tree tree) {
        try {
            tree.remove(new SharePath("d/new"), false);
        } catch (HgcmException _) {
            // It was not made, or the link is in the way; a later round gets it.
        }
    }

    private static Map<String, Object> times(Path path) throws IOException {
        return Files.readAttributes(path, "unix:ctime,lastModifiedTime,mode");
    }
}
