package org.backplane.api.driver;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The file that a driver writes to, with the keys that its type declares for it. A fork, and a restored machine whose
 * original still writes, get a file of their own; all others that come from stored state append.
 */
public final class OutputFile {
    public static final Key<Path> FILE = Key.path("file", "the file to write");
    public static final Key<Boolean> APPEND = Key.flag("append", "keep what the file holds");

    /** Makes a file ready that has just been opened. It does not run when an open one is inherited. */
    @ConsumerType
    @FunctionalInterface
    public interface Preparation {
        /** {@code alone} says whether no other driver writes to the file. */
        void prepare(Path path, OutputStream file, boolean alone) throws IOException;
    }

    private OutputFile() {}

    /** A {@linkplain DriverContext#hostResource host resource} with no buffer. Each write goes to the file's end. */
    public static OutputStream open(DriverContext context) {
        return open(context, (_, _, _) -> {});
    }

    public static OutputStream open(DriverContext context, Preparation preparation) {
        Path path = context.config().get(FILE);
        // Not a channel, which the interrupt of a writing thread would close.
        return context.hostResource("file", FileOutputStream.class, () -> {
            Arrival arrival = context.arrival().orElse(null);
            if (arrival == null) {
                return marked(path, context.config().get(APPEND), preparation);
            }
            return marked(
                    isForAnother(path, arrival.occasion()) ? arrival.changeToOwnPath(FILE) : path, true, preparation);
        });
    }

    /** A migrating machine's writer is about to stop, and a device or a pipe has no content that two could mix up. */
    private static boolean isForAnother(Path path, Occasion occasion) throws IOException {
        if (occasion == Occasion.MIGRATION || !Files.isRegularFile(path)) {
            return false;
        }
        if (occasion == Occasion.FORK) {
            return true;
        }
        try (FileOutputStream probe = new FileOutputStream(path.toFile(), true)) {
            return !mark(probe, false);
        }
    }

    private static FileOutputStream marked(Path path, boolean append, Preparation preparation) throws IOException {
        FileOutputStream file = new FileOutputStream(path.toFile(), true);
        try {
            if (!append && Files.isRegularFile(path)) {
                new FileOutputStream(path.toFile()).close();
            }
            preparation.prepare(path, file, mark(file, false));
            // Only now, since a process loses its locks on a file when it closes any descriptor of it.
            mark(file, true);
            return file;
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /**
     * Shows other machines that the file is being written, and returns false if one of them does so already. The lock
     * lies beyond any content, since some hosts keep readers out of what is locked.
     */
    private static boolean mark(FileOutputStream file, boolean forGood) {
        try {
            FileLock lock = file.getChannel().tryLock(Long.MAX_VALUE - 1, 1, false);
            if (lock != null && !forGood) {
                lock.release();
            }
            return lock != null;
        } catch (OverlappingFileLockException inThisProcess) {
            return false;
        } catch (IOException noLocksHere) {
            return true;
        }
    }
}
