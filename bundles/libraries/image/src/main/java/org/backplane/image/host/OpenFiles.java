package org.backplane.image.host;

import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.*;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.jspecify.annotations.Nullable;

/**
 * The files that one owner has open. Those who open a file through the same owner share its descriptor and its lock, and
 * so do not lock each other out. One thread at a time opens and closes.
 */
public final class OpenFiles {
    /** All that is known of an open file, in the JDK's classes. It is read by later versions of this class. */
    record Entry(Map<String, Object> fields) {
        Object handle() {
            return Objects.requireNonNull(fields.get("handle"));
        }

        AutoCloseable closer() {
            return (AutoCloseable) Objects.requireNonNull(fields.get("closer"));
        }

        boolean isWritable() {
            return fields.containsKey("writable");
        }

        Access lock() {
            return Access.valueOf((String) fields.getOrDefault("lock", "PEEK"));
        }

        int users(Access access) {
            return (Integer) fields.getOrDefault(access.name(), 0);
        }

        void count(Access access, int change) {
            fields.put(access.name(), users(access) + change);
        }

        /** The most that any user needs, or null if there is no user. */
        @Nullable
        Access need() {
            return Stream.of(Access.WRITE, Access.READ, Access.PEEK)
                    .filter(access -> users(access) > 0)
                    .findFirst()
                    .orElse(null);
        }
    }

    private static final int S_IFMT = 0xf000;
    private static final int S_IFBLK = 0x6000;

    private final Map<Path, Map<String, Object>> entries;
    private final Set<AutoCloseable> closers;
    private final Map<Object, Descriptor> descriptors = new HashMap<>();

    /** An owner that nobody inherits from. */
    public OpenFiles() {
        this(new HashMap<>(), ConcurrentHashMap.newKeySet());
    }

    private OpenFiles(Map<Path, Map<String, Object>> entries, Set<AutoCloseable> closers) {
        this.entries = entries;
        this.closers = closers;
    }

    /** An owner in the JDK's classes alone, for {@link #in}. Closing it closes whatever is still open. */
    public static AutoCloseable newResource() {
        OpenFiles files = new OpenFiles();
        return Heirloom.of(List.of(files.entries, files.closers), files.closers);
    }

    /** The owner in such a resource, which another version of this class may have made. */
    @SuppressWarnings("unchecked") // As newResource made it.
    public static OpenFiles in(AutoCloseable resource) {
        List<?> contents = (List<?>) Heirloom.contentsOf(resource);
        return new OpenFiles((Map<Path, Map<String, Object>>) contents.get(0), (Set<AutoCloseable>) contents.get(1));
    }

    /**
     * Opens and locks a file or a block device by its real path.
     *
     * @throws BadInputException if it is missing, in use, or not to be had like that
     */
    public OpenFile open(Path path, Access access) throws IOException {
        Entry entry = entries.containsKey(path) ? new Entry(entries.get(path)) : null;
        if (entry != null && access == Access.WRITE && !entry.isWritable()) {
            if (entry.need() != null) {
                throw inUse(path, access);
            }
            close(path, entry);
            entry = null;
        }
        if (entry == null) {
            entry = add(path, access == Access.WRITE);
        }
        OpenFile file = new OpenFile(this, path, access, entry, descriptorOf(path, entry));
        entry.count(access, 1);
        try {
            if (access.compareTo(entry.lock()) > 0 && !relock(path, entry, access)) {
                throw inUse(path, access);
            }
            return file;
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /**
     * Makes an empty file and opens it for writing.
     *
     * @throws BadInputException if there is one, or the folder is missing or cannot be written
     */
    public OpenFile create(Path path) throws IOException {
        try {
            Files.createFile(path);
        } catch (FileSystemException e) {
            throw Refusals.ofCreating(path, e);
        }
        return open(path, Access.WRITE);
    }

    /** Whether a real path leads to a disk or a partition of the host. */
    public static boolean isBlockDevice(Path path) throws IOException {
        return path.getFileSystem().supportedFileAttributeViews().contains("unix")
                && ((Integer) Files.getAttribute(path, "unix:mode") & S_IFMT) == S_IFBLK;
    }

    /** Makes the names in a folder survive a loss of power, where the host has a way. */
    public static void syncFolder(Path folder) {
        if (LinuxDescriptor.isSupported()) {
            LinuxDescriptor.syncMetadata(folder);
        }
    }

    boolean isOpen(Entry entry) {
        return closers.contains(entry.closer());
    }

    /** One user is done. Unless the file is to be kept as it is, it gets the lock that the others need, or is closed. */
    void release(Path path, Entry entry, Access access, boolean keep) throws IOException {
        entry.count(access, -1);
        if (keep || !isOpen(entry)) {
            return;
        }
        Access need = entry.need();
        if (need == null) {
            close(path, entry);
        } else if (need.compareTo(entry.lock()) < 0) {
            relock(path, entry, need);
        }
    }

    private Entry add(Path path, boolean writable) throws IOException {
        try {
            // Opening a pipe would wait for its other end.
            if (!Files.readAttributes(path, BasicFileAttributes.class).isRegularFile() && !isBlockDevice(path)) {
                throw new BadInputException(path + (Files.isDirectory(path) ? " is a folder" : " is no ordinary file")
                        + ", not a disk image");
            }
            if (writable && Files.isReadable(path) && !mayWrite(path)) {
                throw new BadInputException(path + " is read-only; make it writable, or use it with readonly");
            }
            return register(path, Descriptor.open(path, writable), writable);
        } catch (FileSystemException e) {
            throw Refusals.ofOpening(path, e);
        }
    }

    /** The host lets root write anything, but whoever took away all permission to write meant it. */
    private static boolean mayWrite(Path path) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        return Files.isWritable(path)
                && (view == null
                        || PosixFilePermissions.toString(view.readAttributes().permissions())
                                .contains("w"));
    }

    private Entry register(Path path, Descriptor descriptor, boolean writable) {
        Entry entry = new Entry(
                new ConcurrentHashMap<>(Map.of("handle", descriptor.handle(), "closer", descriptor.closer())));
        if (writable) {
            entry.fields().put("writable", true);
        }
        closers.add(entry.closer());
        entries.put(path, entry.fields());
        descriptors.put(entry.closer(), descriptor);
        return entry;
    }

    private Descriptor descriptorOf(Path path, Entry entry) {
        return descriptors.computeIfAbsent(entry.closer(), _ -> Descriptor.adopt(path, entry.handle()));
    }

    private boolean relock(Path path, Entry entry, Access access) throws IOException {
        boolean locked = descriptorOf(path, entry).lock(access);
        if (locked) {
            entry.fields().put("lock", access.name());
        }
        return locked;
    }

    private void close(Path path, Entry entry) throws IOException {
        Descriptor descriptor = descriptorOf(path, entry);
        entries.remove(path);
        descriptors.remove(entry.closer());
        closers.remove(entry.closer());
        try (AutoCloseable _ = entry.closer()) {
            // A process that is just being started has a copy of the descriptor, which would keep the lock for a
            // moment.
            if (entry.lock() != Access.PEEK) {
                descriptor.lock(Access.PEEK);
            }
        } catch (IOException | RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new IOException("cannot close " + path, e);
        }
    }

    private static BadInputException inUse(Path path, Access access) {
        return new BadInputException(path + " is locked: it is in use by another machine or program"
                + (access == Access.WRITE ? "" : " that writes to it") + "; stop that first");
    }
}
