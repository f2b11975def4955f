package org.backplane.frontends.guest;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.stream.Stream;
import org.backplane.api.guest.Progress;

/** A folder of entries that appear whole, by renaming, and never change. Reading takes no lock; making one does. */
record Cache(Path folder) {
    private static final Duration UNUSED = Duration.ofDays(30);

    /** Fills an empty folder. */
    @FunctionalInterface
    interface Maker {
        void make(Path into) throws IOException, InterruptedException;
    }

    /** Waits until no other thread or process makes entries. Closing the result lets the next one in. */
    FileChannel lock(Progress progress) throws IOException, InterruptedException {
        FileChannel channel;
        try {
            channel = FileChannel.open(Files.createDirectories(folder).resolve("lock"), CREATE, WRITE);
        } catch (IOException e) {
            throw new IOException(
                    "cannot write to the cache '" + folder + "'; set XDG_CACHE_HOME to another folder", e);
        }
        try {
            while (!tryLock(channel)) {
                progress.report("Waiting for another run that is making a demo guest", 0, 0);
                Thread.sleep(200);
            }
            return channel;
        } catch (IOException | InterruptedException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** Makes an entry, in place of any that is there. The caller holds the lock. */
    void make(Path entry, Maker maker) throws IOException, InterruptedException {
        Path partial = folder.resolve("partial");
        delete(partial);
        try {
            maker.make(Files.createDirectory(partial));
            delete(entry);
            Files.move(partial, entry, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            delete(partial);
        }
    }

    /** Notes that an entry is still wanted. A cache that cannot be written serves all the same. */
    void touch(Path entry) {
        var _ = entry.toFile().setLastModified(Instant.now().toEpochMilli());
    }

    /** Deletes the entries of a kind that nobody has asked for in a month. The caller holds the lock. */
    void dropUnused(String glob) throws IOException {
        Instant limit = Instant.now().minus(UNUSED);
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder, glob)) {
            for (Path entry : entries) {
                if (Files.getLastModifiedTime(entry).toInstant().isBefore(limit)) {
                    delete(entry);
                }
            }
        }
    }

    static void delete(Path tree) throws IOException {
        if (Files.exists(tree)) {
            try (Stream<Path> paths = Files.walk(tree)) {
                for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
                    Files.deleteIfExists(path);
                }
            }
        }
    }

    private static boolean tryLock(FileChannel channel) throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException heldInThisProcess) {
            return false;
        }
    }
}
