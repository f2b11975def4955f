package org.backplane.drivers.guestagent;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.LongConsumer;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.backplane.api.agent.GuestAgentException;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks a guest's tar archive, whose first entry becomes the target. It is untrusted: no name leads outside the target,
 * no link is followed, and no file is written in place. Devices, pipes, owners and set-id bits are left out.
 */
final class Unpacker {
    /** For the headers of one entry, which the reader keeps in memory. */
    private static final int MAX_HEADERS = 32 << 10;

    private static final int MAX_FOLDER_NAMES = 64 << 20;

    private record Folder(Path path, int mode, FileTime modified) {}

    private final Path target;
    private final Deque<Folder> folders = new ArrayDeque<>();
    private long folderNames;

    Unpacker(Path target) {
        this.target = target;
    }

    /** Reads no more than {@code size} bytes, and tells {@code progress} how many it has. */
    void unpack(InputStream archive, long size, LongConsumer progress) throws IOException {
        Metered input = new Metered(archive, size, progress);
        TarArchiveInputStream tar = new TarArchiveInputStream(input, StandardCharsets.ISO_8859_1.name());
        TarArchiveEntry first = next(tar, input);
        if (first == null || !(first.isDirectory() || isPlainFile(first))) {
            throw Failures.failed("only a file or a folder can be copied");
        }
        place(first, target, tar);
        if (first.isDirectory()) {
            for (TarArchiveEntry entry = next(tar, input); entry != null; entry = next(tar, input)) {
                place(entry, within(entry.getName()), tar);
            }
        }
        // Last and from the inside out, since a folder may be read-only, and its time changes as it is filled.
        for (Folder folder : folders) {
            stamp(folder.path(), folder.mode(), folder.modified());
        }
    }

    private static @Nullable TarArchiveEntry next(TarArchiveInputStream tar, Metered input) throws IOException {
        input.allow(MAX_HEADERS);
        TarArchiveEntry entry = tar.getNextEntry();
        if (entry != null && (entry.isSparse() || entry.getExtraPaxHeaders().size() > 16)) {
            throw refusal(entry.getName());
        }
        input.allow(Long.MAX_VALUE);
        return entry;
    }

    /** The place of a name below the target, all of whose parents are real folders. */
    private Path within(String name) throws IOException {
        Path path = target;
        for (String step : name.split("/", -1)) {
            if (step.isEmpty() || step.equals(".")) {
                continue;
            }
            if (step.equals("..") || step.contains("\0") || !Files.isDirectory(path, NOFOLLOW_LINKS)) {
                throw refusal(name);
            }
            path = path.resolve(RawNames.toPath(step));
        }
        if (name.startsWith("/") || path.equals(target)) {
            throw refusal(name);
        }
        return path;
    }

    private void place(TarArchiveEntry entry, Path path, InputStream content) throws IOException {
        if (entry.isSymbolicLink()) {
            if (entry.getLinkName().isEmpty() || entry.getLinkName().contains("\0")) {
                throw refusal(entry.getName());
            }
            Files.createSymbolicLink(cleared(path), RawNames.toPath(entry.getLinkName()));
        } else if (entry.isLink()) {
            Path original = within(entry.getLinkName());
            if (Files.exists(original, NOFOLLOW_LINKS) && !original.equals(path)) {
                Files.createLink(cleared(path), original);
            }
        } else if (entry.isDirectory()) {
            makeFolder(entry, path);
        } else if (isPlainFile(entry)) {
            writeFile(cleared(path), content);
            stamp(path, entry.getMode(), entry.getLastModifiedTime());
        }
    }

    private void makeFolder(TarArchiveEntry entry, Path path) throws IOException {
        folderNames += entry.getName().length() + 64;
        if (folderNames > MAX_FOLDER_NAMES) {
            throw Failures.failed("the tree has too many folders; copy it in parts");
        }
        if (!Files.isDirectory(path, NOFOLLOW_LINKS)) {
            if (Files.isSymbolicLink(path)) {
                Files.delete(path);
            }
            Files.createDirectory(path);
        } else if (path.equals(target)) {
            // It is the user's own, and not the guest's to open up.
            return;
        }
        Files.setAttribute(path, "unix:mode", (entry.getMode() & 0755) | 0700);
        folders.push(new Folder(path, entry.getMode(), entry.getLastModifiedTime()));
    }

    /** Nobody else may read it until it has its mode. */
    private static void writeFile(Path path, InputStream content) throws IOException {
        Files.createFile(path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
        try (OutputStream file = Files.newOutputStream(path, StandardOpenOption.WRITE, NOFOLLOW_LINKS)) {
            content.transferTo(file);
        }
    }

    /** A folder is never replaced, so one that was checked stays a folder. */
    private static Path cleared(Path path) throws IOException {
        if (Files.isRegularFile(path, NOFOLLOW_LINKS) || Files.isSymbolicLink(path)) {
            Files.delete(path);
        }
        return path;
    }

    private static void stamp(Path path, int mode, FileTime modified) throws IOException {
        Files.setLastModifiedTime(path, modified);
        Files.setAttribute(path, "unix:mode", mode & 0777);
    }

    private static boolean isPlainFile(TarArchiveEntry entry) {
        return (entry.getLinkFlag() == '0' || entry.getLinkFlag() == 0) && !entry.isDirectory();
    }

    private static GuestAgentException refusal(String name) {
        return Failures.failed(
                "the guest sent an entry that has no safe place in the copy: " + Failures.printable(name));
    }

    /** Counts what is read, and ends it at a bound. */
    private static final class Metered extends InputStream {
        private final InputStream source;
        private final long size;
        private final LongConsumer progress;
        private long position;
        private long allowed;

        Metered(InputStream source, long size, LongConsumer progress) {
            this.source = source;
            this.size = size;
            this.progress = progress;
        }

        void allow(long bytes) {
            allowed = Math.min(bytes, size - position);
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            if (length == 0 || position == size) {
                return length == 0 ? 0 : -1;
            }
            int count = allowed == 0 ? -1 : source.read(into, offset, (int) Math.min(length, allowed));
            if (count < 0) {
                throw Failures.failed("the guest's archive is cut off or damaged");
            }
            allowed -= count;
            position += count;
            progress.accept(position);
            return count;
        }
    }
}
