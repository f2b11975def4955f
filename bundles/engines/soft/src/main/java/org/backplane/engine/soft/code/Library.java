package org.backplane.engine.soft.code;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The translations that a machine and its forks have made, by the keys of their entries. It keeps none alive, so it needs
 * no bound of its own. Any thread may use it.
 */
final class Library {
    private static final class Listing extends WeakReference<Translation> {
        final long key;

        Listing(long key, Translation translation, ReferenceQueue<Translation> queue) {
            super(translation, queue);
            this.key = key;
        }
    }

    private final Map<Long, Listing> listings = new ConcurrentHashMap<>();
    private final ReferenceQueue<Translation> gone = new ReferenceQueue<>();

    /** The latest translation with an entry for a key. It may be of other bytes. */
    @Nullable
    Translation find(long key) {
        Listing listing = listings.get(key);
        return listing == null ? null : listing.get();
    }

    void add(Translation translation) {
        for (Reference<?> cleared = gone.poll(); cleared != null; cleared = gone.poll()) {
            listings.remove(((Listing) cleared).key, cleared);
        }
        for (Translation.Source source : translation.sources()) {
            if (source.entry != Region.NO_ENTRY) {
                long key = Block.key(source.address, translation.mode());
                listings.put(key, new Listing(key, translation, gone));
            }
        }
    }
}
