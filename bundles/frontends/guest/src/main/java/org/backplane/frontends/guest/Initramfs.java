package org.backplane.frontends.guest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.BLOCK_SIZE;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.C_ISCHR;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.C_ISDIR;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.C_ISLNK;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.C_ISREG;
import static org.apache.commons.compress.archivers.cpio.CpioConstants.FORMAT_NEW;

import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Set;
import org.apache.commons.compress.archivers.cpio.CpioArchiveEntry;
import org.apache.commons.compress.archivers.cpio.CpioArchiveOutputStream;

/**
 * Writes the archive that the kernel unpacks as its root. It is not compressed: a software CPU copies much faster than it
 * inflates. Paths are absolute, folders appear as they are needed, and the first to claim a path keeps it.
 */
final class Initramfs implements Closeable {
    private static final int PAGE_SIZE = 4096;
    private static final int INODE_COST = 1024;

    private final CpioArchiveOutputStream archive;
    private final Set<String> paths = new HashSet<>(Set.of("", "/"));
    private long unpackedSize;

    Initramfs(Path file) throws IOException {
        archive = new CpioArchiveOutputStream(
                new BufferedOutputStream(Files.newOutputStream(file), 1 << 16), FORMAT_NEW, BLOCK_SIZE, UTF_8.name());
    }

    boolean has(String path) {
        return paths.contains(path);
    }

    /** The RAM that the files take in the guest. */
    long unpackedSize() {
        return unpackedSize;
    }

    void folder(String path, int permissions) throws IOException {
        add(path, entry(path, C_ISDIR | permissions, 0), InputStream.nullInputStream());
    }

    void file(String path, int permissions, long size, InputStream content) throws IOException {
        add(path, entry(path, C_ISREG | permissions, size), content);
    }

    void file(String path, int permissions, Path source) throws IOException {
        try (InputStream content = Files.newInputStream(source)) {
            file(path, permissions, Files.size(source), content);
        }
    }

    void file(String path, int permissions, String text) throws IOException {
        file(path, permissions, text.getBytes(UTF_8));
    }

    void file(String path, int permissions, byte[] bytes) throws IOException {
        file(path, permissions, bytes.length, new ByteArrayInputStream(bytes));
    }

    void link(String path, String target) throws IOException {
        byte[] bytes = target.getBytes(UTF_8);
        add(path, entry(path, C_ISLNK | 0777, bytes.length), new ByteArrayInputStream(bytes));
    }

    void characterDevice(String path, int major, int minor) throws IOException {
        CpioArchiveEntry entry = entry(path, C_ISCHR | 0600, 0);
        entry.setRemoteDeviceMaj(major);
        entry.setRemoteDeviceMin(minor);
        add(path, entry, InputStream.nullInputStream());
    }

    @Override
    public void close() throws IOException {
        archive.close();
    }

    private static CpioArchiveEntry entry(String path, int mode, long size) {
        CpioArchiveEntry entry = new CpioArchiveEntry(FORMAT_NEW, path.replaceFirst("^/", ""), size);
        entry.setMode(mode);
        return entry;
    }

    private void add(String path, CpioArchiveEntry entry, InputStream content) throws IOException {
        if (!paths.add(path)) {
            return;
        }
        folder(path.substring(0, path.lastIndexOf('/')), 0755);
        archive.putArchiveEntry(entry);
        content.transferTo(archive);
        archive.closeArchiveEntry();
        unpackedSize += INODE_COST + Math.ceilDiv(entry.getSize(), PAGE_SIZE) * PAGE_SIZE;
    }
}
