package org.backplane.drivers.guestagent;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Iterator;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.archivers.tar.TarConstants;

/** Writes a host's tree as a tar archive that GNU tar and busybox read. Devices, pipes and sockets are left out. */
final class Packer {
    private final TarArchiveOutputStream tar;
    private final LongConsumer progress;
    private final byte[] buffer = new byte[64 << 10];
    private long done;

    /** @param progress hears how many bytes of files have been packed */
    Packer(OutputStream archive, LongConsumer progress) {
        this.progress = progress;
        tar = new TarArchiveOutputStream(archive, StandardCharsets.ISO_8859_1.name());
        tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_GNU);
        tar.setBigNumberMode(TarArchiveOutputStream.BIGNUMBER_STAR);
    }

    static long sizeOf(Path source) throws IOException {
        try (Stream<Path> files = Files.find(source, Integer.MAX_VALUE, (_, file) -> file.isRegularFile())) {
            long size = 0;
            for (Iterator<Path> each = files.iterator(); each.hasNext(); ) {
                size += Files.size(each.next());
            }
            return size;
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    /** Packs {@code source} under a {@linkplain RawNames raw name}, or only what is in it if that is a dot. */
    void pack(Path source, String name) throws IOException {
        if (name.equals(".")) {
            addChildren(source, name);
        } else {
            add(source, "./" + name);
        }
        tar.finish();
    }

    private void add(Path path, String name) throws IOException {
        BasicFileAttributes file = Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
        if (file.isDirectory()) {
            TarArchiveEntry folder = entry(path, name + "/", TarConstants.LF_DIR, file);
            put(folder);
            addChildren(path, name);
            // Again, since busybox does not put a folder's time right after it has filled it.
            put(folder);
        } else if (file.isSymbolicLink()) {
            TarArchiveEntry link = entry(path, name, TarConstants.LF_SYMLINK, file);
            link.setLinkName(RawNames.of(Files.readSymbolicLink(path)));
            put(link);
        } else if (file.isRegularFile()) {
            TarArchiveEntry entry = entry(path, name, TarConstants.LF_NORMAL, file);
            entry.setSize(file.size());
            tar.putArchiveEntry(entry);
            copy(path, file.size());
            tar.closeArchiveEntry();
        }
    }

    private void addChildren(Path path, String name) throws IOException {
        try (DirectoryStream<Path> children = Files.newDirectoryStream(path)) {
            for (Path child : children) {
                add(child, name + "/" + RawNames.of(child.getFileName()));
            }
        }
    }

    private static TarArchiveEntry entry(Path path, String name, byte kind, BasicFileAttributes file)
            throws IOException {
        TarArchiveEntry entry = new TarArchiveEntry(name, kind);
        entry.setMode((int) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS) & 0777);
        entry.setLastModifiedTime(FileTime.from(file.lastModifiedTime().to(TimeUnit.SECONDS), TimeUnit.SECONDS));
        return entry;
    }

    private void put(TarArchiveEntry entry) throws IOException {
        tar.putArchiveEntry(entry);
        tar.closeArchiveEntry();
    }

    private void copy(Path path, long size) throws IOException {
        try (InputStream content = Files.newInputStream(path, NOFOLLOW_LINKS)) {
            for (long left = size; left > 0; ) {
                int count = content.read(buffer, 0, (int) Math.min(left, buffer.length));
                if (count < 0) {
                    throw new IOException(path + " shrank while it was copied");
                }
                tar.write(buffer, 0, count);
                left -= count;
                done += count;
                progress.accept(done);
            }
        }
    }
}
