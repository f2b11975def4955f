package org.backplane.image;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.*;
import static org.assertj.core.api.Assertions.assertThat;
import static org.backplane.image.ImageOptions.READ_ONLY;
import static org.backplane.image.ImageOptions.WRITABLE;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.backplane.image.host.*;
import org.backplane.image.host.Access;
import org.backplane.image.host.OpenFiles;
import org.junit.jupiter.api.Test;

class LocksTest extends InFolder {
    /** Another process, which holds an image for writing until its input ends. */
    static final class Holder {
        public static void main(String[] arguments) throws IOException {
            try (Image image = Image.open(Path.of(arguments[0]), WRITABLE)) {
                System.out.println("holding " + image.size());
                System.in.readAllBytes();
            }
        }

        private Holder() {}
    }

    @Test
    void aWriterKeepsOutAllOthersWhateverElseIsClosed() throws IOException {
        Path disk = create("disk.raw", MIB);
        Path alias = Files.createLink(file("alias.raw"), disk);
        try (Image _ = Image.open(disk, WRITABLE)) {
            assertThat(Files.readAllBytes(disk)).hasSize(MIB);
            assertThat(contents(disk, READ_ONLY.withAccess(Access.PEEK))).hasSize(MIB);

            assertRefused(disk, WRITABLE, "disk.raw", "in use");
            assertRefused(disk, "disk.raw", "in use");
            assertRefused(alias, WRITABLE, "in use");
        }
        Image.open(disk, WRITABLE).close();
    }

    @Test
    void readersShareAndKeepOutWriters() throws IOException {
        Path disk = create("disk.raw", MIB);
        try (Image _ = Image.open(disk, READ_ONLY)) {
            Image.open(disk, READ_ONLY).close();
            assertRefused(disk, WRITABLE, "in use");
        }
    }

    @Test
    void aParentIsLockedAgainstWriters() throws IOException {
        Path base = create("base.qcow2", MIB);
        try (Image _ = Image.open(createChild("one.qcow2", base), WRITABLE);
                Image _ = Image.open(createChild("two.qcow2", base), WRITABLE)) {
            assertRefused(base, WRITABLE, "base.qcow2", "in use");
        }
    }

    @Test
    void aKilledProcessLeavesNoLock() throws IOException {
        Path disk = create("disk.raw", MIB);
        String java = ProcessHandle.current().info().command().orElseThrow();
        String classes = System.getProperty("java.class.path");
        Process holder = Tools.start(
                folder,
                java,
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                classes,
                Holder.class.getName(),
                disk.toString());
        try {
            assertThat(holder.inputReader(UTF_8).readLine()).isEqualTo("holding " + MIB);
            assertRefused(disk, WRITABLE, "in use");
        } finally {
            holder.destroyForcibly().onExit().join();
        }
        Image.open(disk, WRITABLE).close();
    }

    @Test
    void qemuHeedsOurLocks() throws IOException {
        Path disk = create("disk.raw", MIB);
        String[] reading = {"qemu-io", "-r", "-f", "raw", "-c", "read 0 512", "disk.raw"};
        String[] writing = {"qemu-io", "-f", "raw", "-c", "write 0 512", "disk.raw"};
        try (Image _ = Image.open(disk, WRITABLE)) {
            assertThat(Tools.attempt(folder, writing).output()).contains("lock");
        }
        try (Image _ = Image.open(disk, READ_ONLY)) {
            assertThat(Tools.attempt(folder, writing).output()).contains("lock");
            assertThat(Tools.attempt(folder, reading).status()).isZero();
        }
        assertThat(Tools.attempt(folder, writing).status()).isZero();
    }

    @Test
    void weHeedQemusLocks() throws IOException {
        Path disk = create("disk.qcow2", MIB);
        Process qemu = Tools.start(folder, "qemu-io", "disk.qcow2");
        try {
            assertThat(qemu.getInputStream().read()).as("its prompt").isEqualTo('q');
            assertRefused(disk, WRITABLE, "in use");
            assertRefused(disk, "in use");
        } finally {
            qemu.destroyForcibly().onExit().join();
        }
    }

    @Test
    void anOwnerTurnsFromWriterIntoReaderWithoutLettingGo() throws IOException {
        Path disk = create("disk.raw", MIB);
        OpenFiles owner = new OpenFiles();
        Image writer = Image.open(disk, WRITABLE, owner);
        try (Image _ = Image.open(disk, READ_ONLY, owner)) {
            assertRefused(disk, "in use");
            writer.close();
            assertThat(contents(disk)).hasSize(MIB);
            assertRefused(disk, WRITABLE, "in use");
        }
        Image.open(disk, WRITABLE).close();
    }

    @Test
    void aFailedOpeningKeepsNoLock() throws IOException {
        Path base = create("base.qcow2", MIB);
        Path child = createChild("child.qcow2", base);
        try (Image _ = Image.open(base, WRITABLE)) {
            assertRefused(child, WRITABLE, "base.qcow2", "in use");
        }
        Image.open(child, WRITABLE).close();
    }

    @Test
    void aReadOnlyFileIsReadButNotWritten() throws IOException {
        Path disk = create("disk.raw", MIB);
        Files.setPosixFilePermissions(disk, PosixFilePermissions.fromString("r--r--r--"));

        assertRefused(disk, WRITABLE, "disk.raw is read-only", "readonly");
        assertThat(contents(disk)).hasSize(MIB);
    }
}
