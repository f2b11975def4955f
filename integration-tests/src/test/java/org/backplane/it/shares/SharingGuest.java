package org.backplane.it.shares;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.backplane.it.cli.Running;
import org.backplane.testing.Backplane;
import org.backplane.testing.Guest;

/** A guest with a share at /mnt/work, an ext4 disk at /disk to compare it with, and inputs at /mnt/inputs. */
final class SharingGuest implements AutoCloseable {
    /** What is in a tree, but for what vboxsf cannot set: the times of links, and parts of a second. */
    private static final String LISTING = """
            find . -mindepth 1 \\( -type l -printf '%p -> %l\\n' -o -type d -printf '%p/ %m %Ts\\n' \\
                -o -printf '%p %m %s %Ts\\n' \\) | sort
            find . -type f -print0 | sort -z | xargs -0 cat | md5sum
            """;

    final Backplane backplane;
    final Guest guest;

    private final Path folder;

    SharingGuest(Path folder) throws IOException, InterruptedException {
        this.folder = folder;
        Files.createDirectory(folder.resolve("work"));
        Path inputs = Files.createDirectory(folder.resolve("inputs"));
        try (InputStream source = SharingGuest.class.getResourceAsStream("operations.c")) {
            Files.copy(source, inputs.resolve("operations.c"));
        }
        onHost("""
                gcc -O2 -static -s -o inputs/operations inputs/operations.c
                /usr/sbin/mke2fs -qt ext4 disk.img 1G
                """);
        backplane = Backplane.start();
        guest = backplane.boot(
                "--with", "git,rsync,tar,findutils",
                "--disk", folder.resolve("disk.img") + ",format=raw",
                "--share", "work=" + folder.resolve("work") + ",symlinks",
                "--share", "inputs=" + inputs + ",readonly");
        inGuest("mkdir /disk; mount -t ext4 /dev/vda /disk");
    }

    /** Runs a script in the folder above the shares. It goes in as bytes, so the JVM's locale does not matter. */
    String onHost(String script) throws IOException, InterruptedException {
        return onHost(folder, script);
    }

    static String onHost(Path folder, String script) throws IOException, InterruptedException {
        ProcessBuilder shell = new ProcessBuilder("sh", "-e").directory(folder.toFile());
        shell.environment().put("LC_ALL", "C");
        return Running.complete(shell, "umask 022\n" + script).text();
    }

    String inGuest(String script) throws IOException, InterruptedException {
        return guest.run("set -e; exec 2>&1; umask 022; cd /mnt/work\n" + script)
                .text();
    }

    /** Runs a script in a new folder of the share and in one of the disk, and returns what it printed in both. */
    String assertSameAsOnDisk(String name, String script) throws IOException, InterruptedException {
        String steps = "mkdir %1$s; cd %1$s\n%2$s".formatted(name, script);
        String expected = inGuest("cd /disk; " + steps);
        assertSameLines(inGuest(steps), expected);
        return expected;
    }

    /** Makes inputs/tree, with a commit of it in inputs/tree.git and an archive in inputs/tree.tar. */
    void makeTree(int files) throws IOException, InterruptedException {
        Random random = new Random(files);
        for (int index = 0; index < files; index++) {
            byte[] content = new byte[random.nextInt(index % 50 == 0 ? 100_000 : 5000)];
            random.nextBytes(content);
            Path parent = folder.resolve("inputs/tree/%d/%d".formatted(index % 7, index / 400));
            Files.write(Files.createDirectories(parent).resolve("file" + index), content);
        }
        onHost("""
                cd inputs/tree
                chmod 755 1/0/*; chmod 444 2/0/*; chmod 700 3
                mkdir empty 2ºAno; echo olá >2ºAno/名前
                ln -s 0/0/file0 link; ln -s ../link 2ºAno/up
                tar --format=posix --owner=0 --group=0 -cf ../tree.tar *
                export GIT_DIR=../tree.git GIT_CONFIG_GLOBAL=/dev/null
                git init -q; git config gc.auto 0; export GIT_WORK_TREE=.
                git add -A; git -c user.name=A -c user.email=a@example.org commit -qm First; git gc -q
                """);
    }

    void assertUnpacksAsOnDisk() throws IOException, InterruptedException {
        assertMakesTheTree("unpacked", "tar --warning=no-timestamp -xf /mnt/inputs/tree.tar");
    }

    void assertSynchronizesAsOnDisk() throws IOException, InterruptedException {
        assertMakesTheTree("synchronized", "rsync -a /mnt/inputs/tree/ .");
        assertThat(inGuest("rsync -a --omit-link-times --itemize-changes /mnt/inputs/tree/ synchronized"))
                .isEmpty();
    }

    void assertClonesAsOnDisk() throws IOException, InterruptedException {
        String output = assertSameAsOnDisk("cloned", """
                export GIT_AUTHOR_DATE='1000000000 +0000' GIT_COMMITTER_DATE='1000000000 +0000'
                git clone -q -c gc.auto=0 /mnt/inputs/tree.git .
                git status
                echo more >>0/0/file0; chmod +x 0/0/file7; mv 4 four; rm link; echo new >new
                git status --short
                git add -A; git -c user.name=B -c user.email=b@example.org commit -qm Second
                git status --short; git rev-parse HEAD
                """);

        assertThat(output).contains("working tree clean", " M 0/0/file0", " M 0/0/file7", " D link", "?? four/");
        assertThat(output)
                .endsWith(onHost("cd work/cloned; git fsck --strict; git status --short; git rev-parse HEAD"));
    }

    void assertOperatesAsOnDisk(int seed, int count) throws IOException, InterruptedException {
        String name = "random" + seed;
        String contents = "find . -type f | sort | xargs md5sum";

        assertThat(assertSameAsOnDisk(name, "/mnt/inputs/operations %d %d".formatted(seed, count)))
                .hasLineCount(count);
        assertThat(onHost("cd work/" + name + "; " + contents))
                .isEqualTo(inGuest("cd /disk/" + name + "; " + contents));
    }

    private void assertMakesTheTree(String name, String command) throws IOException, InterruptedException {
        String listing = assertSameAsOnDisk(name, command + "\n" + LISTING);

        assertSameLines(onHost("cd work/" + name + "\n" + LISTING), listing);
        assertSameLines(listing, onHost("cd inputs/tree\n" + LISTING));
    }

    /** Shows the first difference with the lines that led to it, and not two texts of thousands of lines. */
    private static void assertSameLines(String actual, String expected) {
        String[] actualLines = actual.split("\n", -1);
        String[] expectedLines = expected.split("\n", -1);
        int line = Arrays.mismatch(actualLines, expectedLines);
        if (line >= 0) {
            int first = Math.max(0, line - 30);
            assertThat(Arrays.copyOfRange(actualLines, first, line + 1))
                    .isEqualTo(Arrays.copyOfRange(expectedLines, first, line + 1));
        }
    }

    @Override
    public void close() throws IOException {
        backplane.close();
    }
}
