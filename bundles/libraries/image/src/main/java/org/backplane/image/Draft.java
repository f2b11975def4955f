package org.backplane.image;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.*;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.image.format.*;
import org.backplane.image.format.Blueprint;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.host.*;
import org.backplane.image.host.Access;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.OpenFile;
import org.backplane.image.host.OpenFiles;
import org.backplane.image.host.Refusals;
import org.jspecify.annotations.Nullable;

/**
 * A new image while it is incomplete. Its files have their final names, since they may name each other, but lie in a
 * hidden folder beside their place. Unless it is published, nothing of it stays, even if a signal ends the program.
 */
final class Draft implements Closeable {
    private final NewImage wish;
    private final Format format;
    private final String variant;
    private final List<Path> sources;
    private final Path place;
    private final Path folder;
    private final MemberFiles files;
    private final Thread cleaner = new Thread(this::remove);

    /** @param sources the files that it is made from, which it must not replace */
    Draft(NewImage wish, List<Path> sources) throws IOException {
        this.wish = wish;
        this.sources = sources;
        format = wish.chooseFormat();
        variant = wish.chooseVariant();
        Path target = wish.file().toAbsolutePath();
        checkFree(target);
        try {
            place = FileNames.folderOf(target).toRealPath();
            folder = Files.createTempDirectory(place, ".backplane-draft-");
        } catch (FileSystemException e) {
            throw Refusals.ofCreating(target, e);
        }
        Path main = folder.resolve(target.getFileName());
        files = new MemberFiles(new OpenFiles(), new Territory(List.of(folder)), main, Access.WRITE);
        files.setSyncs(false);
        Runtime.getRuntime().addShutdownHook(cleaner);
    }

    void create(long size, @Nullable Member parent) throws IOException {
        if (size <= 0 || size > Member.MAX_SIZE) {
            throw new BadInputException("the size of an image is from 512 bytes to " + Sizes.format(Member.MAX_SIZE)
                    + ", not " + Sizes.format(size));
        }
        Blueprint.Parent link = parent == null
                ? null
                : new Blueprint.Parent(
                        FileNames.relative(place, parent.path()),
                        parent.format().name(),
                        parent.layer());
        HostFile main = files.create(FileNames.nameOf(wish.file()));
        try {
            format.create(main, files, new Blueprint(Math.ceilDiv(size, Image.SECTOR) * Image.SECTOR, variant, link));
        } catch (BadInputException e) {
            throw new BadInputException(String.valueOf(e.getMessage()).replace(folder.toString(), place.toString()), e);
        }
        for (Path file : files.paths()) {
            checkFree(place.resolve(file.getFileName()));
        }
    }

    /** The image, for filling. Whoever has filled it calls {@link Layer#finish}. */
    Layer open() throws IOException {
        return Member.open(files, format.name()).layer();
    }

    /**
     * Moves the files to their place, the main one last.
     *
     * @param durable whether to wait for the host's disk even if no file is replaced
     */
    synchronized void publish(boolean durable) throws IOException {
        List<Path> paths = files.paths().reversed();
        List<OpenFile> replaced = new ArrayList<>();
        try {
            for (Path file : paths) {
                Path target = place.resolve(file.getFileName());
                checkFree(target);
                if (Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS)) {
                    replaced.add(new OpenFiles().open(target, Access.WRITE));
                    copyPermissions(target, file);
                }
            }
            boolean syncs = durable || !replaced.isEmpty();
            files.setSyncs(syncs);
            files.sync();
            files.close();
            for (Path file : paths) {
                Path target = place.resolve(file.getFileName());
                if (wish.replaces()) {
                    Files.move(file, target, StandardCopyOption.ATOMIC_MOVE);
                } else {
                    Files.move(file, target);
                }
            }
            if (syncs) {
                OpenFiles.syncFolder(place);
            }
        } finally {
            MemberFiles.closeAll(replaced);
        }
    }

    @Override
    public void close() throws IOException {
        try {
            files.close();
        } finally {
            remove();
            try {
                Runtime.getRuntime().removeShutdownHook(cleaner);
            } catch (IllegalStateException _) {
                // The program is ending, and the hook finds nothing left to do.
            }
        }
    }

    private void checkFree(Path target) throws IOException {
        if (!Files.exists(target, LinkOption.NOFOLLOW_LINKS)) {
            return;
        }
        if (!wish.replaces()) {
            throw new BadInputException(target + " exists already; choose another name, or replace it with --force");
        }
        if (!Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS)) {
            throw new BadInputException(target + " is no ordinary file, so it is not replaced");
        }
        for (Path source : sources) {
            if (Files.isSameFile(source, target)) {
                throw new BadInputException(
                        target + " is part of what the new image is made from; choose another name");
            }
        }
        // Better to hear now that it is in use, than after all the copying.
        new OpenFiles().open(target.toRealPath(), Access.WRITE).close();
    }

    /** What was private stays so. */
    private static void copyPermissions(Path from, Path to) throws IOException {
        if (Files.getFileStore(to).supportsFileAttributeView("posix")) {
            Files.setPosixFilePermissions(to, Files.getPosixFilePermissions(from));
        }
    }

    private synchronized void remove() {
        try (DirectoryStream<Path> left = Files.newDirectoryStream(folder)) {
            for (Path file : left) {
                Files.delete(file);
            }
            Files.delete(folder);
        } catch (IOException _) {
            // It is gone already, or else the failure that led here is the one to report.
        }
    }
}
