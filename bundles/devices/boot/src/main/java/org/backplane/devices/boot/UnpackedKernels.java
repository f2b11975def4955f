package org.backplane.devices.boot;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.backplane.api.pdm.InstanceContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The user's cache of kernels that were unpacked on the host, which takes a second once, where a guest takes several at
 * every start. Entries appear by renaming, so processes share them with no lock.
 */
final class UnpackedKernels {
    static final int CAPACITY = 8;

    private static final Logger LOG = LoggerFactory.getLogger(UnpackedKernels.class);
    private static final int MAX_PAYLOAD_SIZE = 256 << 20;

    private final Path folder;

    UnpackedKernels(Path folder) {
        this.folder = folder;
    }

    /** The kernel inside a bzImage, or nothing if it is left to the image's own decompressor. */
    Optional<Elf> open(InstanceContext context, BzImage image) {
        Extent payload = image.payload().orElse(null);
        if (payload == null || payload.fileSize() > MAX_PAYLOAD_SIZE) {
            return Optional.empty();
        }
        try {
            Path entry = folder.resolve(entryName(payload));
            if (!Files.exists(entry)) {
                unpack(payload, entry);
            }
            return Optional.of(read(context, entry));
        } catch (IOException | RuntimeException | LinkageError e) {
            // Decompressors refuse bad input with unchecked exceptions, and do not all load on every JVM.
            LOG.info(
                    "{} will unpack itself, since the host could not: {}",
                    payload.file().path(),
                    e.toString());
            return Optional.empty();
        }
    }

    private static Elf read(InstanceContext context, Path entry) throws IOException {
        try {
            Elf elf = Elf.read(ImageFile.open(context, "unpacked kernel", entry));
            var _ = elf.extents(); // Refuses an entry that is cut short.
            return elf;
        } catch (RuntimeException damaged) {
            Files.deleteIfExists(entry);
            throw damaged;
        }
    }

    /**
     * A digest of the whole image would cost a cold JVM a tenth of a second. The file's identity keeps a forged image
     * from standing in for another, and a checksum of the payload's end notices a rewrite that kept the time stamp.
     */
    private static String entryName(Extent payload) throws IOException {
        ImageFile file = payload.file();
        BasicFileAttributes attributes = Files.readAttributes(file.path(), BasicFileAttributes.class);
        Object identity =
                Objects.requireNonNullElse(attributes.fileKey(), file.path().toAbsolutePath());
        int sample = (int) Math.min(payload.fileSize(), 1 << 16);
        CRC32 checksum = new CRC32();
        checksum.update(file.read(payload.offset() + payload.fileSize() - sample, sample));
        return String.join(
                "-",
                "vmlinux",
                Integer.toHexString(identity.toString().hashCode()),
                Long.toHexString(attributes.lastModifiedTime().toMillis()),
                Long.toHexString(file.size()),
                Long.toHexString(checksum.getValue()));
    }

    private void unpack(Extent payload, Path entry) throws IOException {
        Compression method = Compression.of(
                        payload.file().read(payload.offset(), 2).getChar())
                .orElseThrow(() -> new IOException("its compression is not gzip, xz, lzma, zstd or lz4"));
        Files.createDirectories(folder);
        makeRoom();
        Path partial = Files.createTempFile(folder, "partial-", "");
        try {
            try (FileOutputStream out = new FileOutputStream(partial.toFile())) {
                method.unpack(
                        payload.file()
                                .read(payload.offset(), (int) payload.fileSize())
                                .array(),
                        out);
                out.getFD().sync();
            }
            Files.move(partial, entry, ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(partial);
        }
    }

    /** Drops the oldest entries, since someone who works on a kernel brings a new one with every build. */
    private void makeRoom() throws IOException {
        record Entry(Path path, long made) {}
        List<Entry> newestFirst;
        try (Stream<Path> entries = Files.list(folder)) {
            newestFirst = entries.map(Path::toFile)
                    .filter(File::isFile)
                    .map(file -> new Entry(file.toPath(), file.lastModified()))
                    .sorted(Comparator.comparingLong(Entry::made).reversed())
                    .toList();
        }
        for (int i = CAPACITY - 1; i < newestFirst.size(); i++) {
            Files.deleteIfExists(newestFirst.get(i).path);
        }
    }
}
