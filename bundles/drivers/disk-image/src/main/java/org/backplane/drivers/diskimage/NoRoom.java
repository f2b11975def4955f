package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.UUID;
import java.util.regex.Pattern;
import org.backplane.image.host.HostFullException;

/** A file system of the host is full, or the user's quota there is used up. */
final class NoRoom extends IOException {
    private static final Pattern HOSTS_WORDS = Pattern.compile("(?i)no space left|not enough space|quota exceeded");

    private final transient Path folder;

    private NoRoom(Path folder, IOException cause) {
        super("no room is left in " + folder, cause);
        this.folder = folder;
    }

    /**
     * A {@code NoRoom} if that is why a write failed, and else the exception itself.
     *
     * @param place the file that was written, or its folder
     */
    static IOException explain(IOException failure, Path place) {
        Path folder = Files.isDirectory(place) ? place : Objects.requireNonNullElse(place.getParent(), place);
        // The JDK gives only the host's message, in the user's language.
        boolean full = failure instanceof HostFullException
                || HOSTS_WORDS.matcher(String.valueOf(failure.getMessage())).find()
                || (Files.isWritable(folder) && folder.toFile().getUsableSpace() == 0);
        return full && !(failure instanceof NoRoom) ? new NoRoom(folder, failure) : failure;
    }

    /** Whether so many bytes would fit now. Only an attempt shows a quota. */
    boolean isOver(long bytes) {
        if (folder.toFile().getUsableSpace() < bytes) {
            return false;
        }
        try (OutputStream trial = Files.newOutputStream(
                folder.resolve(".room-" + UUID.randomUUID()),
                StandardOpenOption.CREATE_NEW,
                StandardOpenOption.DELETE_ON_CLOSE)) {
            for (long done = 0; done < bytes; done += Blocks.SIZE) {
                trial.write(new byte[Blocks.SIZE]);
            }
            return true;
        } catch (IOException e) {
            return !(explain(e, folder) instanceof NoRoom);
        }
    }
}
