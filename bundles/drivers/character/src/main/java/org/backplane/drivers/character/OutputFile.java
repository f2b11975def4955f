package org.backplane.drivers.character;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.backplane.api.config.Key;
import org.backplane.api.driver.DriverContext;
import org.backplane.api.pdm.Arrival;
import org.backplane.api.pdm.Occasion;

/** The file that a driver writes to. It has no buffer, so it is complete whenever someone looks at it. */
final class OutputFile {
    static final Key<Path> FILE = Key.path("file", "the file to write");
    static final Key<Boolean> APPEND = Key.flag("append", "keep what the file holds");

    private OutputFile() {}

    static OutputStream open(DriverContext context) {
        Path path = context.config().get(FILE);
        // Not a channel, which the interrupt of a writing thread would close.
        return context.hostResource("file", FileOutputStream.class, () -> {
            Arrival arrival = context.arrival().orElse(null);
            if (arrival == null) {
                return marked(path, context.config().get(APPEND));
            }
            return isForAnother(path, arrival.occasion())
                    ? marked(arrival.changeToOwnPath(FILE), true)
                    : marked(path, true);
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
            return !mark(probe);
        }
    }

    private static FileOutputStream marked(Path path, boolean append) throws IOException {
        FileOutputStream file = new FileOutputStream(path.toFile(), append);
        mark(file);
        return file;
    }

    /**
     * Shows other machines that the file is being written, and returns false if one of them does so already. The lock
     * lies beyond any content, since some hosts keep readers out of what is locked.
     */
    private static boolean mark(FileOutputStream file) {
        try {
            return file.getChannel().tryLock(Long.MAX_VALUE - 1, 1, false) != null;
        } catch (OverlappingFileLockException inThisProcess) {
            return false;
        } catch (IOException noLocksHere) {
            return true;
        }
    }
}
