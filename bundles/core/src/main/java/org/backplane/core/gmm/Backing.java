package org.backplane.core.gmm;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A {@link PageSource} and the machines and images that still have pages in it. They share what they load to read. */
final class Backing {
    private static final Logger LOG = LoggerFactory.getLogger(Backing.class);

    private final Gmm gmm;
    private final PageSource source;
    private final PageMap loaded;
    private final AtomicInteger users = new AtomicInteger(1);

    Backing(Gmm gmm, PageSource source, PageMap like) {
        this.gmm = gmm;
        this.source = source;
        this.loaded = gmm.newMap(like.end(), like.isFusible, PageMap.Borrowers.NONE);
    }

    Backing retain() {
        users.incrementAndGet();
        return this;
    }

    void release() {
        if (users.decrementAndGet() == 0) {
            gmm.dispose(loaded);
            try {
                source.close();
            } catch (IOException e) {
                LOG.info("Cannot close a source of pages", e);
            }
        }
    }

    /** Returns a host page with these contents, and a reference to it. */
    int load(int number, boolean forWriting, HandyPages handy) {
        return loaded.computeWriting(() -> {
            int id = Entry.id(loaded.get(number));
            if (id != 0) {
                gmm.pool.retain(id);
                return id;
            }
            id = handy.take();
            try {
                read(number, Pages.at(gmm.pool.address(id)));
            } catch (RuntimeException e) {
                gmm.pool.release(id);
                throw e;
            }
            if (!forWriting && users.get() > 1) {
                gmm.pool.retain(id);
                loaded.set(number, id);
            }
            return id;
        });
    }

    /** Reads the page that an entry describes, whether or not it is loaded, and returns whether it is not all zeros. */
    static boolean read(PagePool pool, @Nullable Backing backing, int number, int entry, MemorySegment into) {
        MemorySegment page = into.asSlice(0, Pages.SIZE);
        if (Entry.has(entry, Entry.UNLOADED)) {
            Objects.requireNonNull(backing).read(number, page);
        } else if (Entry.id(entry) != 0) {
            page.copyFrom(Pages.at(pool.address(Entry.id(entry))));
        } else {
            page.fill((byte) 0);
        }
        return !Pages.isZero(page);
    }

    private void read(int number, MemorySegment into) {
        try {
            source.read(Pages.bytes(number), into);
        } catch (IOException e) {
            throw new MachineException("cannot load a page of the saved machine: " + e.getMessage(), e);
        }
    }
}
