package org.backplane.image.host;

import java.io.IOException;
import java.nio.file.*;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.backplane.api.config.BadInputException;

/** Says why the host refuses a file. The JDK's exceptions often give only the path. */
public final class Refusals {
    private Refusals() {}

    public static BadInputException ofOpening(Path path, FileSystemException cause) {
        return new BadInputException(
                switch (cause) {
                    case NoSuchFileException _ -> path + ": no such file";
                    case AccessDeniedException _ -> path + ": permission denied";
                    default -> path + ": " + cause.getReason();
                },
                cause);
    }

    /**
     * Why a file cannot be made.
     *
     * @throws HostFullException if that is the cause
     */
    public static BadInputException ofCreating(Path path, FileSystemException cause) throws IOException {
        Path folder = FileNames.folderOf(path);
        String reason;
        if (cause instanceof FileAlreadyExistsException) {
            reason = "it exists already";
        } else if (!Files.isDirectory(folder)) {
            reason = "there is no folder " + folder;
        } else if (!Files.isWritable(folder)) {
            reason = "its folder is read-only";
        } else if (Files.getFileStore(folder).getUsableSpace() == 0) {
            throw new HostFullException(path, "the host's disk is full");
        } else {
            reason = Objects.requireNonNullElse(cause.getReason(), "permission denied");
        }
        return new BadInputException("cannot create " + path + ": " + reason, cause);
    }
}
