package org.backplane.drivers.diskimage;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.backplane.image.Image;
import org.backplane.image.host.Access;

/**
 * An image as one version of this code has it open, with all that such code caches. Every change to the image passes
 * here, and first gives the old data to those who still need it.
 */
final class OpenImage implements Closeable {
    private final Image image;
    private final Access access;
    private final Overlays overlays;
    private final Saves saves;

    /** Set while the writer has neither come from a save nor made one. */
    private final AtomicBoolean unrelatedToSaves;

    OpenImage(Image image, Access access, Overlays overlays, AtomicBoolean unrelatedToSaves) {
        this.image = image;
        this.access = access;
        this.overlays = overlays;
        this.unrelatedToSaves = unrelatedToSaves;
        saves = new Saves(image, access);
    }

    Access access() {
        return access;
    }

    long size() {
        return image.size();
    }

    String format() {
        return image.members().getFirst().format().name();
    }

    Stamp stamp() throws IOException {
        return Stamp.of(image.files());
    }

    Saves saves() {
        return saves;
    }

    void read(long offset, MemorySegment into) throws IOException {
        image.read(offset, into);
    }

    /** Reads within one block what the image held at a mark. */
    void readSaved(long mark, long block, int start, MemorySegment into) throws IOException {
        byte[] copy = saves.read(mark, block);
        if (copy == null) {
            image.read(block * Blocks.SIZE + start, into);
            if (access == Access.PEEK) {
                // The writer makes its copy first, so if there is none even now, the block was intact.
                saves.catchUp();
                copy = saves.read(mark, block);
            }
        }
        if (copy != null) {
            into.copyFrom(MemorySegment.ofArray(copy).asSlice(start, into.byteSize()));
        }
    }

    void write(long offset, MemorySegment from) throws IOException {
        if (unrelatedToSaves.get()) {
            saves.withdraw(overlays.anyLiesOnASave());
            unrelatedToSaves.set(false);
        }
        if (hasPast()) {
            Blocks.forEachPart(offset, from, (block, _, _) -> {
                overlays.preserve(block, this::readBlock);
                saves.preserve(block, this::readBlock);
            });
        }
        saves.beforeWrite();
        image.write(offset, from);
    }

    /** Gives a block back its earlier data, and returns whether that was a change. */
    boolean putBack(long block, byte[] data) throws IOException {
        boolean differs = !Arrays.equals(data, readBlock(block));
        if (differs) {
            write(block * Blocks.SIZE, Blocks.within(size(), block, data));
        }
        return differs;
    }

    /** A discard may do nothing. While the old data is needed, one that did something would only copy it. */
    void discard(long offset, long length) throws IOException {
        if (!hasPast()) {
            saves.beforeWrite();
            image.discard(offset, length);
        }
    }

    /** If saves are kept and are not busy, nothing has been written since the last flush. */
    void flush() throws IOException {
        if (!saves.areKept() || saves.isBusy()) {
            saves.beforeChange();
            image.flush();
            saves.afterFlush();
        }
    }

    long mark() throws IOException {
        flush();
        long mark = saves.mark();
        unrelatedToSaves.set(false);
        return mark;
    }

    /** Makes way for another version of the code, and leaves it the files with their locks. If it fails, nothing ends. */
    @Override
    public void close() throws IOException {
        for (Path file : image.files()) {
            if (!Files.exists(file)) {
                throw new IOException(file + " has been moved or deleted, so no other code can take it over");
            }
        }
        if (access == Access.WRITE) {
            saves.beforeChange();
        }
        image.handOver();
        if (access == Access.WRITE) {
            saves.afterLastChange();
        }
        saves.close();
    }

    /** Leaves the image clean, and gives up its files even if that fails. The lock goes last. */
    void end() throws IOException {
        try (Closeable _ = image::abandon;
                Closeable _ = saves::close) {
            if (access == Access.WRITE) {
                saves.beforeChange();
                image.members().getFirst().layer().finish();
                saves.afterLastChange();
            }
        }
    }

    List<Path> files() {
        return image.files();
    }

    private boolean hasPast() {
        return !overlays.isEmpty() || saves.areKept();
    }

    private byte[] readBlock(long block) throws IOException {
        byte[] data = new byte[Blocks.SIZE];
        image.read(block * Blocks.SIZE, Blocks.within(size(), block, data));
        return data;
    }
}
