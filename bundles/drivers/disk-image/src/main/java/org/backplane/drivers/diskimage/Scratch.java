package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.backplane.api.config.UserCache;
import org.jspecify.annotations.Nullable;

/**
 * Counted copies of blocks, in a file that has no name, so that nothing is left of it however the process ends. It lies
 * beside the image if it can, since the usual folder for temporary files may be RAM.
 */
final class Scratch {
    /** The slot of a block of zeros, which takes no room. */
    private static final long ZEROS = -1;

    private final Path image;

    /** Not a channel, which an interrupt would close. */
    private final AtomicReference<@Nullable RandomAccessFile> file;

    private final AtomicReference<@Nullable Path> folder;
    private final Map<Long, Integer> users;
    private final Deque<Long> free;

    Scratch(Shelf shelf, Path image) {
        this.image = image;
        file = shelf.cell("scratch file");
        folder = shelf.cell("scratch folder");
        users = shelf.keep("scratch users", HashMap::new);
        free = shelf.keep("scratch free", ArrayDeque::new);
    }

    /** Returns a slot that has one user. */
    long store(byte[] block) throws IOException {
        if (Blocks.isZero(block)) {
            return ZEROS;
        }
        long slot = free.isEmpty() ? users.size() : free.element();
        put(slot, 0, block);
        free.poll();
        users.put(slot, 1);
        return slot;
    }

    void read(long slot, int start, MemorySegment into) throws IOException {
        if (slot == ZEROS) {
            into.fill((byte) 0);
            return;
        }
        byte[] bytes = new byte[(int) into.byteSize()];
        RandomAccessFile open = open();
        open.seek(slot * Blocks.SIZE + start);
        open.readFully(bytes);
        into.copyFrom(MemorySegment.ofArray(bytes));
    }

    boolean hasOneUser(long slot) {
        return users.getOrDefault(slot, 0) == 1;
    }

    void overwrite(long slot, int start, MemorySegment from) throws IOException {
        put(slot, start, from.toArray(ValueLayout.JAVA_BYTE));
    }

    void retain(long slot) {
        users.computeIfPresent(slot, (_, count) -> count + 1);
    }

    void release(long slot) {
        if (slot != ZEROS && users.merge(slot, -1, Integer::sum) == 0) {
            users.remove(slot);
            free.push(slot);
        }
    }

    /** Gives the file's room back to the host, if no slot is in use. */
    void closeIfUnused() throws IOException {
        RandomAccessFile open = users.isEmpty() ? file.getAndSet(null) : null;
        if (open != null) {
            free.clear();
            open.close();
        }
    }

    private void put(long slot, int start, byte[] bytes) throws IOException {
        try {
            RandomAccessFile open = open();
            open.seek(slot * Blocks.SIZE + start);
            open.write(bytes);
        } catch (IOException e) {
            throw NoRoom.explain(e, Objects.requireNonNullElse(folder.get(), image));
        }
    }

    private RandomAccessFile open() throws IOException {
        RandomAccessFile open = file.get();
        if (open == null) {
            Path beside = image.resolveSibling(".").normalize();
            Path chosen = Files.isRegularFile(image) && Files.isWritable(beside)
                    ? beside
                    : Files.createDirectories(UserCache.folder("overlays"));
            folder.set(chosen);
            Path name = Files.createTempFile(chosen, ".overlay-", "");
            try {
                open = new RandomAccessFile(name.toFile(), "rw");
            } finally {
                Files.delete(name);
            }
            file.set(open);
        }
        return open;
    }
}
