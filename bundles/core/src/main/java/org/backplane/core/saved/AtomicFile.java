package org.backplane.core.saved;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.backplane.api.config.BadInputException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A file that appears whole or not at all, and that only its owner can read. An earlier file of that name is replaced
 * and never written to, so whoever has it open goes on reading what it held.
 */
final class AtomicFile implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(AtomicFile.class);

    private final Path target;
    private final Path folder;
    private final Path partial;
    private final FileChannel channel;

    /** @throws BadInputException with the cause, if no file can be there */
    AtomicFile(Path file) throws IOException {
        target = Files.exists(file) ? replaceable(file).toRealPath() : file.toAbsolutePath();
        folder = Objects.requireNonNull(target.getParent());
        if (!Files.isDirectory(folder)) {
            throw new BadInputException("there is no folder " + folder);
        }
        try {
            partial = Files.createTempFile(folder, ".backplane-", ".partial");
        } catch (AccessDeniedException e) {
            throw new BadInputException("permission to write in " + folder + " is denied", e);
        }
        // A signal may end the JVM in the middle of a write.
        partial.toFile().deleteOnExit();
        try {
            channel = FileChannel.open(partial, WRITE);
        } catch (IOException e) {
            Files.delete(partial);
            throw e;
        }
    }

    WritableByteChannel channel() {
        return channel;
    }

    /** Gives the file its name, once its contents would survive a power cut. */
    void commit() throws IOException {
        channel.force(true);
        Files.move(partial, target, ATOMIC_MOVE);
        try (FileChannel entries = FileChannel.open(folder, READ)) {
            entries.force(true);
        } catch (IOException e) {
            LOG.info("This host does not flush the folder {}", folder, e);
        }
    }

    /** Takes the file away again, unless it was committed. */
    @Override
    public void close() throws IOException {
        try (channel) {
            Files.deleteIfExists(partial);
        }
    }

    /** What went wrong, without the name of a partial file that the user never saw. */
    static String cause(IOException failure) {
        return switch (failure) {
            case AccessDeniedException _ -> "permission denied";
            case NoSuchFileException _ -> "no such file or folder";
            case FileAlreadyExistsException _ -> "a file is in the way";
            case FileSystemException e when e.getReason() != null -> e.getReason();
            default -> Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        };
    }

    /** A rename would replace a device or a write-protected file as readily as any other. */
    private static Path replaceable(Path file) {
        if (Files.isDirectory(file)) {
            throw new BadInputException("it is a folder; name a file in it");
        }
        if (!Files.isRegularFile(file)) {
            throw new BadInputException("it is not a regular file");
        }
        if (!Files.isWritable(file)) {
            throw new BadInputException("it is write-protected");
        }
        return file;
    }
}
