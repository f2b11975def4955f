package org.backplane.core.gmm;

import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A machine's RAM and ROM as they were at one moment. It shares their pages until they are written. */
public final class MemoryImage implements AutoCloseable {
    final PageMap map;
    final @Nullable Backing backing;

    private final Gmm gmm;
    private final AtomicBoolean closed = new AtomicBoolean();

    MemoryImage(Gmm gmm, PageMap map, @Nullable Backing backing) {
        this.gmm = gmm;
        this.map = map;
        this.backing = backing;
    }

    /** The address of the first page from {@code page} on that may hold something other than zeros, or -1. */
    public long nextPresent(long page) {
        return whileOpen(() -> {
            int number =
                    page >= Pages.bytes(map.end()) ? -1 : map.next(Pages.numberOf(page), map.end(), Entry.CONTENTS);
            return number < 0 ? -1 : Pages.bytes(number);
        });
    }

    /** Copies a page, and returns whether it holds something other than zeros. */
    public boolean read(long page, MemorySegment into) {
        int number = Pages.numberOf(page);
        return whileOpen(() -> Backing.read(gmm.pool, backing, number, map.get(number), into));
    }

    /** The host memory that it refers to, alone or with others. */
    public long residentBytes() {
        return Pages.bytes(map.residentPages());
    }

    @Override
    public void close() {
        if (!closed.getAndSet(true)) {
            gmm.dispose(map);
            if (backing != null) {
                backing.release();
            }
        }
    }

    <T> T whileOpen(Supplier<T> action) {
        return map.computeWriting(() -> {
            if (closed.get()) {
                throw new IllegalStateException("the image is closed");
            }
            return action.get();
        });
    }
}
