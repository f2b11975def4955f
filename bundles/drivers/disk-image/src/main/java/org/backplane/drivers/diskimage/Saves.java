package org.backplane.drivers.diskimage;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.image.Image;
import org.backplane.image.host.Access;
import org.backplane.image.host.OpenFiles;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps an open image's {@link UndoFile} in step with it, and knows whether anything else has changed the image. The file
 * holds the image's stamp. While writes are under way it holds a time instead, so a killed writer leaves it valid too.
 */
final class Saves {
    private static final Logger LOG = LoggerFactory.getLogger(Saves.class);
    private static final String SUFFIX = ".saves";

    /** After a writer was killed between two flushes, changes by others within this time pass for its own. */
    private static final long BUSY_MILLIS = 1000;

    /** A writer that is still alive may be held up between announcing a write and making it. */
    private static final long LIVE_WRITERS_GRACE_MILLIS = 60_000;

    private static final int LOOKS = 100;
    private static final long THIS_BOOT = bootOfHost();

    private final Image image;
    private final Access access;
    private final Path imagePath;
    private final Path path;
    private @Nullable UndoFile undo;
    private @Nullable String trouble;
    private boolean written;

    Saves(Image image, Access access) {
        this.image = image;
        this.access = access;
        imagePath = image.members().getFirst().path();
        path = imagePath.resolveSibling(imagePath.getFileName() + SUFFIX);
        if (access == Access.WRITE) {
            load();
        }
    }

    static IOException changed(Path image) {
        return new IOException(image + " has been changed since the machine was saved");
    }

    /** Whether old blocks are being kept. */
    boolean areKept() {
        return undo != null;
    }

    /** Makes the image's present, which has been flushed, a moment to come back to. */
    long mark() throws IOException {
        if (OpenFiles.isBlockDevice(imagePath)) {
            throw new IOException(imagePath + " is a device of the host, beside which no undo file can be kept");
        }
        if (undo != null && !Files.exists(path)) {
            close();
        }
        if (undo == null) {
            deleteStale();
            if (Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
                throw new IOException(path + " is in the way; it is no undo file that this Backplane reads");
            }
            undo = UndoFile.create(path, image.size(), stamp());
            OpenFiles.syncFolder(Objects.requireNonNull(path.getParent()));
        }
        noticeOthers();
        long mark = ThreadLocalRandom.current().nextLong();
        undo.addMark(mark);
        afterLastChange();
        return mark;
    }

    /** The save that a mark was made for has failed. */
    void unmark(long mark) throws IOException {
        if (undo != null && access == Access.WRITE && undo.hasOnly(mark) && undo.deleteIfUnused()) {
            undo = null;
        }
    }

    void requireOffered(long mark) throws IOException {
        noticeOthers();
        if (!undo().offers(mark)) {
            throw changed(imagePath);
        }
    }

    /** The blocks that may have changed since a mark, whose copies have all been checked. */
    long[] blocksSince(long mark) throws IOException {
        long[] blocks = undo().blocksSince(mark);
        for (long block : blocks) {
            read(mark, block);
        }
        return blocks;
    }

    /** A block as it was at a mark, or null if the image still has it. */
    byte @Nullable [] read(long mark, long block) throws IOException {
        return undo().read(mark, block);
    }

    /** For a reader without a lock, after it has read from the image: learns what has been overwritten meanwhile. */
    void catchUp() throws IOException {
        undo().catchUp();
        if (undo().header().busyUntil() == 0) {
            requireUnchanged(undo());
        }
    }

    /** A machine that did not come from a save is about to write, and no restore shall ever undo its work. */
    void withdraw(boolean usedHere) throws IOException {
        if (undo != null) {
            if (!usedHere && undo.deleteIfUnused()) {
                undo = null;
            } else {
                undo.voidMarks();
            }
            LOG.warn(
                    "{} is being written anew, so machines that were saved with it can no longer be restored",
                    imagePath);
        }
    }

    void preserve(long block, Overlays.BlockSource present) throws IOException {
        if (undo != null && undo.needs(block)) {
            undo.addBlock(block, present.read(block));
        }
    }

    /** Comes just before anything that may change the image's files. */
    void beforeChange() throws IOException {
        if (undo == null) {
            return;
        }
        noticeOthers();
        UndoHeader before = undo.header();
        long now = System.currentTimeMillis();
        if (before.busyUntil() - now < BUSY_MILLIS / 2) {
            undo.update(before.busy(now + BUSY_MILLIS, THIS_BOOT));
            if (before.boot() == 0) {
                undo.sync();
            }
        }
    }

    /** Like {@link #beforeChange}, for the guest's data. An undo file that does not fit now will never fit again. */
    void beforeWrite() throws IOException {
        if (!written && undo == null) {
            deleteStale();
        }
        written = true;
        beforeChange();
    }

    boolean isBusy() {
        return undo != null && undo.header().busyUntil() != 0;
    }

    void afterFlush() throws IOException {
        if (undo != null) {
            undo.update(undo.header().atRest(stamp()));
        }
    }

    /** The image is on the host's disk, and from now on so is all that is known of it. */
    void afterLastChange() throws IOException {
        if (undo != null) {
            undo.sync();
            undo.update(undo.header().atRest(stamp()).busy(0, 0));
            undo.sync();
        }
    }

    void close() throws IOException {
        UndoFile open = undo;
        undo = null;
        if (open != null) {
            open.close();
        }
    }

    private UndoFile undo() throws IOException {
        if (undo == null && access != Access.WRITE) {
            load();
        }
        if (undo == null) {
            throw new IOException(
                    Objects.requireNonNullElse(trouble, changed(imagePath).getMessage()));
        }
        return undo;
    }

    private void load() {
        try {
            if (!Files.exists(path)) {
                throw new IOException(changed(imagePath).getMessage() + ", or has lost its undo file " + path);
            }
            UndoFile opened = UndoFile.open(path, image.size(), access == Access.WRITE);
            try {
                requireUnchanged(opened);
                undo = opened;
                if (access == Access.WRITE && isBusy()) {
                    afterFlush();
                }
            } catch (IOException e) {
                undo = null;
                opened.close();
                throw e;
            }
        } catch (IOException e) {
            trouble = e.getMessage();
        }
    }

    /** The header counts only if it was the same before and after the image was looked at. */
    private void requireUnchanged(UndoFile file) throws IOException {
        for (int look = 0; look < LOOKS; look++) {
            UndoHeader header = file.header();
            if (header.boot() != 0 && header.boot() != THIS_BOOT) {
                throw new IOException(imagePath + " was left in use by another host, or before this one restarted, so "
                        + path + " may lack blocks");
            }
            if (header.accountsFor(stamp(), access == Access.PEEK ? LIVE_WRITERS_GRACE_MILLIS : 0)) {
                return;
            }
            file.catchUp();
            if (header.equals(file.header())) {
                break;
            }
        }
        throw changed(imagePath);
    }

    /** Not every program heeds the lock. One that writes between a flush and the next write shows here. */
    private void noticeOthers() throws IOException {
        if (undo != null
                && access == Access.WRITE
                && !isBusy()
                && !stamp().equals(undo.header().stamp())) {
            undo.voidMarks();
            afterFlush();
        }
    }

    private void deleteStale() throws IOException {
        if (UndoFile.isOurs(path) && Files.isWritable(Objects.requireNonNull(path.getParent()))) {
            Files.deleteIfExists(path);
        }
    }

    private Stamp stamp() throws IOException {
        return Stamp.of(image.files());
    }

    /** Where the host does not tell, each process counts as another run of it. Never 0. */
    private static long bootOfHost() {
        try (InputStream id = new FileInputStream("/proc/sys/kernel/random/boot_id")) {
            return Stamp.digestOf(id.readAllBytes()) | 1;
        } catch (IOException _) {
            return ThreadLocalRandom.current().nextLong() | 1;
        }
    }
}
