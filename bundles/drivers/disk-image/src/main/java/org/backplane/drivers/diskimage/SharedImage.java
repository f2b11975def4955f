package org.backplane.drivers.diskimage;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.backplane.api.config.BadInputException;
import org.backplane.drivers.diskimage.Claims.Role;
import org.backplane.image.Image;
import org.backplane.image.ImageOptions;
import org.backplane.image.host.Access;
import org.backplane.image.host.OpenFiles;
import org.backplane.image.host.Refusals;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An image with all in one platform that use it: at most one writer, and any number of overlays. It is open, and locked, as
 * their claims require. This object is a mere handle: the state is on a {@link Shelf} in the type's estate, from the first
 * claim until the last has gone. All else here needs {@link #locked}.
 */
final class SharedImage {
    @FunctionalInterface
    interface Work<T> {
        T run() throws IOException;
    }

    @FunctionalInterface
    interface Action {
        void run() throws IOException;
    }

    private static final Logger LOG = LoggerFactory.getLogger(SharedImage.class);

    /** Without a lock, a format may meet tables that the writer has changed under it, and take them for damage. */
    private static final int UNLOCKED_ATTEMPTS = 5;

    private static final char KEY_SEPARATOR = ' ';

    final Claims claims;
    final Overlays overlays;
    final AtomicBoolean unrelatedToSaves;

    /** Whether a machine of this platform has had it for writing, so that the user expects an undo file beside it. */
    final AtomicBoolean hadWriter;

    /** The disk's size, which is known even while the image is closed. */
    final AtomicLong size;

    /** How often it has been {@linkplain #refresh refreshed}, each time to become another medium. */
    final AtomicLong rebuilds;

    private final Map<String, Object> estate;
    private final String key;
    private final Shelf shelf;
    private final Path named;
    private final Path path;
    private final ImageOptions options;
    private final ReentrantLock lock;

    /** The {@link OpenImage} of whichever version of the code used it last. */
    private final AtomicReference<@Nullable Closeable> current;

    private final AtomicReference<@Nullable AutoCloseable> files;

    /** The digest of the stamp that it must have when it is opened again, or its overlays would show wrong data. */
    private final AtomicReference<@Nullable Long> leftAs;

    @SuppressWarnings("unchecked") // As claim() made it.
    private SharedImage(Map<String, Object> estate, String key, Object items) {
        this.estate = estate;
        this.key = key;
        shelf = new Shelf((Map<String, Object>) items);
        Settings settings = Settings.of(
                Objects.requireNonNull((Map<String, String>) shelf.items().get("settings")));
        named = settings.file();
        path = Path.of(key.substring(key.indexOf(KEY_SEPARATOR) + 1));
        options = settings.options();
        lock = shelf.keep("lock", ReentrantLock::new);
        current = shelf.cell("current");
        files = shelf.cell("files");
        leftAs = shelf.cell("left as");
        unrelatedToSaves = shelf.keep("unrelated to saves", AtomicBoolean::new);
        hadWriter = shelf.keep("had a writer", AtomicBoolean::new);
        size = shelf.keep("size", AtomicLong::new);
        rebuilds = shelf.keep("rebuilds", AtomicLong::new);
        claims = new Claims(shelf);
        overlays = new Overlays(shelf, path);
    }

    /** A file that has taken another's name is another image. */
    static String keyOf(Path file) throws IOException {
        try {
            Object inode = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
            return String.valueOf(inode).replace(KEY_SEPARATOR, '_') + KEY_SEPARATOR + file.toRealPath();
        } catch (FileSystemException e) {
            throw Refusals.ofOpening(file, e);
        }
    }

    static Optional<SharedImage> find(Map<String, Object> estate, String key) {
        return Optional.ofNullable(estate.get(key)).map(items -> new SharedImage(estate, key, items));
    }

    /** Finds or makes the image of a key, and lets {@code claimant} work on it before anybody can take it away. */
    static <T> T claim(
            Map<String, Object> estate, String key, Settings settings, Function<SharedImage, Work<T>> claimant)
            throws IOException {
        while (true) {
            Object items =
                    estate.computeIfAbsent(key, _ -> new ConcurrentHashMap<>(Map.of("settings", settings.toMap())));
            SharedImage shared = new SharedImage(estate, key, items);
            Optional<T> result = shared.locked(() -> {
                if (shared.shelf.items().containsKey("gone")) {
                    return Optional.empty();
                }
                try {
                    return Optional.of(claimant.apply(shared).run());
                } finally {
                    shared.leaveEstateIfUnclaimed();
                }
            });
            if (result.isPresent()) {
                return result.get();
            }
        }
    }

    String key() {
        return key;
    }

    /** The real path of its main file. */
    Path path() {
        return path;
    }

    <T> T locked(Work<T> work) throws IOException {
        lock.lock();
        try {
            return work.run();
        } finally {
            lock.unlock();
        }
    }

    void runLocked(Action action) throws IOException {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }

    /** Gives up a claim. Nobody could do anything about a failure, so it is only reported. */
    void release(String id) {
        lock.lock();
        try {
            claims.remove(id);
            overlays.keepOnly(claims.seatsWithOverlays());
            // Old code that gives up its claim must not take the image back from its successor.
            if (current.get() == null || !choices().contains(lastAccess())) {
                followClaims();
            }
        } catch (IOException | BadInputException e) {
            LOG.warn("{}: {}", path, e.getMessage(), e);
        } finally {
            leaveEstateIfUnclaimed();
            lock.unlock();
        }
    }

    /** Keeps the disk of a seat as it is now, until the returned name is released. */
    String freeze(String seat, Role role) {
        String name = UUID.randomUUID().toString();
        claims.add(name, name, Role.CAPTURE);
        if (role == Role.WRITER) {
            overlays.create(name, OptionalLong.empty());
        } else {
            overlays.copy(seat, name);
        }
        return name;
    }

    OpenImage open() throws IOException {
        if (current.get() instanceof OpenImage open) {
            return open;
        }
        followClaims();
        if (current.get() instanceof OpenImage open) {
            return open;
        }
        throw new IOException(path + " has been handed to another platform");
    }

    /** Opens, closes or reopens the image as the claims now require. */
    void followClaims() throws IOException {
        List<Access> choices = choices();
        Closeable previous = current.get();
        if (previous != null && !(previous instanceof OpenImage)) {
            previous.close();
            current.set(null);
            openAs(lastAccess());
        }
        if (current.get() instanceof OpenImage open && choices.contains(open.access())) {
            return;
        }
        close();
        for (Access access : choices) {
            try {
                openAs(access);
                return;
            } catch (BadInputException e) {
                if (access == choices.getLast()) {
                    throw e;
                }
            }
        }
    }

    /** Reads within one block what an overlay shows. */
    void read(String overlay, long block, int start, MemorySegment into) throws IOException {
        if (overlays.read(overlay, block, start, into)) {
            return;
        }
        OptionalLong mark = overlays.markOf(overlay);
        if (mark.isEmpty()) {
            open().read(block * Blocks.SIZE + start, into);
            return;
        }
        for (int attempt = 1; ; attempt++) {
            OpenImage open = open();
            try {
                open.readSaved(mark.getAsLong(), block, start, into);
                return;
            } catch (IOException | BadInputException e) {
                if (open.access() != Access.PEEK || attempt == UNLOCKED_ATTEMPTS) {
                    throw e;
                }
                close();
            }
        }
    }

    byte[] readBlock(String overlay, long block) throws IOException {
        byte[] data = new byte[Blocks.SIZE];
        read(overlay, block, 0, Blocks.within(open().size(), block, data));
        return data;
    }

    /** Opens a read-only image anew if a program that heeds no locks has rebuilt it, and returns whether it did. */
    boolean refresh() throws IOException {
        boolean stale = current.get() != null
                && open().access() == Access.READ
                && open().stamp().digest() != edition();
        if (stale) {
            close();
            leftAs.set(null);
            rebuilds.incrementAndGet();
        }
        return stale;
    }

    /** The digest of its stamp when it was opened. */
    private long edition() {
        return (Long) shelf.items().getOrDefault("edition", 0L);
    }

    private Access lastAccess() {
        return Access.valueOf((String) Objects.requireNonNull(shelf.items().get("access")));
    }

    /** In the order of preference. What lies on a save can do without a lock, if another process is the writer. */
    private List<Access> choices() {
        if (claims.isEmpty() || claims.areAllAsleep()) {
            return List.of();
        }
        if (!claims.writers().isEmpty()) {
            return List.of(Access.WRITE);
        }
        return overlays.allLieOnSaves() ? List.of(Access.READ, Access.PEEK) : List.of(Access.READ);
    }

    private void openAs(Access access) throws IOException {
        Image image = openFiles(access);
        OpenImage open = new OpenImage(image, access, overlays, unrelatedToSaves);
        try {
            long digest = open.stamp().digest();
            Long expected = leftAs.get();
            if (expected != null && expected != digest && !overlays.allLieOnSaves()) {
                throw new IOException(path + " has been changed under the snapshots or forks that depend on it");
            }
            shelf.items().putAll(Map.of("access", access.name(), "edition", digest));
        } catch (IOException e) {
            open.end();
            throw e;
        }
        leftAs.set(null);
        current.set(open);
    }

    private Image openFiles(Access access) throws IOException {
        AutoCloseable kept = files.updateAndGet(open -> open != null ? open : OpenFiles.newResource());
        for (int attempt = 1; ; attempt++) {
            try {
                return Image.open(named, options.withAccess(access), OpenFiles.in(Objects.requireNonNull(kept)));
            } catch (BadInputException e) {
                if (access != Access.PEEK || attempt == UNLOCKED_ATTEMPTS) {
                    throw e;
                }
            }
        }
    }

    private void close() throws IOException {
        if (current.getAndSet(null) instanceof OpenImage open) {
            open.end();
            if (!overlays.allLieOnSaves() && open.access() != Access.PEEK) {
                leftAs.set(Stamp.of(open.files()).digest());
            }
        }
    }

    /** Files are left open here only if the code that had them could not hand them over. */
    private void leaveEstateIfUnclaimed() {
        if (claims.isEmpty() && shelf.items().putIfAbsent("gone", true) == null) {
            estate.remove(key);
            try (AutoCloseable _ = files.getAndSet(null)) {
                current.set(null);
            } catch (Exception e) {
                LOG.warn("Cannot close {}: {}", path, e.getMessage(), e);
            }
        }
    }
}
