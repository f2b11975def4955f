package org.backplane.drivers.sharedfolders.host;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.foreign.MemorySegment;
import java.nio.charset.Charset;
import java.util.Optional;
import java.util.Set;
import org.backplane.api.config.BadInputException;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.jspecify.annotations.Nullable;

/**
 * A directory of the host and all below it. A path is resolved from the directory's descriptor, through no link, to a
 * descriptor; what is done then is done to that, or to one name in it. So no rename or link in between leads outside.
 * One thread uses a tree and its descriptors at a time.
 */
public final class Tree implements AutoCloseable {
    /** The size of a file system, in bytes. */
    public record Space(long total, long available, int blockSize) {}

    /** By the kernel's magic numbers: ext4, XFS, Btrfs, tmpfs, ramfs, overlay, F2FS, ZFS and bcachefs. */
    private static final Set<Integer> LOCAL_FILE_SYSTEMS = Set.of(
            0xef53, 0x58465342, 0x9123683e, 0x01021994, 0x858458f6, 0x794c7630, 0xf2f52010, 0x2fc12fc1, 0xca451a4e);

    private static final int PIN = Abi.O_PATH | Abi.O_NOFOLLOW | Abi.O_CLOEXEC;
    private static final int OPEN_HOW_SIZE = 24;

    private final Kernel kernel = new Kernel();
    private final Descriptor root;
    private final boolean readOnly;
    private final boolean kernelResolves;

    Tree(String path, boolean readOnly, boolean useOpenat2) throws HgcmException {
        this.readOnly = readOnly;
        int flags = Abi.O_PATH | Abi.O_DIRECTORY | Abi.O_CLOEXEC;
        root = new Descriptor(kernel, kernel.call(Syscall.OPENAT, Abi.AT_FDCWD, kernel.name(path), flags));
        kernelResolves = useOpenat2 && hasOpenat2();
    }

    /**
     * Opens the directory that a user has named, which may be by way of links.
     *
     * @throws BadInputException if there is none, or the host cannot share any
     */
    public static Tree open(String path, boolean readOnly) {
        if (!Abi.KNOWN) {
            throw new BadInputException("folders can be shared only from Linux on x86-64 or AArch64");
        }
        try {
            return new Tree(new String(path.getBytes(charsetFor(path)), ISO_8859_1), readOnly, true);
        } catch (HgcmException e) {
            String cause = switch (e.status()) {
                case FileErrors.FILE_NOT_FOUND -> "no such folder";
                case FileErrors.NOT_A_DIRECTORY -> "it is not a folder";
                case HgcmStatus.ACCESS_DENIED -> "permission denied";
                default -> "it cannot be opened";
            };
            throw new BadInputException("cannot share " + path + ": " + cause, e);
        }
    }

    public boolean isReadOnly() {
        return readOnly;
    }

    /** The methods here see to it themselves. Whoever changes a file through its descriptor calls this first. */
    public void requireWritable() throws HgcmException {
        if (readOnly) {
            throw new HgcmException(FileErrors.WRITE_PROTECT);
        }
    }

    /** Whether the file system is known to need no network and no other program. */
    public boolean isLocal() {
        return kernel.attempt(Syscall.FSTATFS, root.number(), kernel.struct.address(), 0, 0, 0, 0) == 0
                && LOCAL_FILE_SYSTEMS.contains((int) kernel.struct.get(JAVA_LONG, 0));
    }

    public Space space() throws HgcmException {
        kernel.call(Syscall.FSTATFS, root.number(), kernel.struct.address(), 0);
        long blockSize = Math.max(1, kernel.struct.get(JAVA_LONG, 72));
        return new Space(
                blockSize * kernel.struct.get(JAVA_LONG, 16), blockSize * kernel.struct.get(JAVA_LONG, 32), (int)
                        blockSize);
    }

    /** Takes hold of whatever is at a path, with {@link Access#NONE}. Null if nothing is, or a link is on the way. */
    public @Nullable Descriptor pin(SharePath path) throws HgcmException {
        try {
            return resolve(path.text());
        } catch (HgcmException e) {
            return switch (e.status()) {
                case FileErrors.FILE_NOT_FOUND, FileErrors.NOT_A_DIRECTORY, FileErrors.TOO_MANY_SYMLINKS -> null;
                default -> throw e;
            };
        }
    }

    public Optional<FileStatus> find(SharePath path) throws HgcmException {
        try (Descriptor pinned = pin(path)) {
            return pinned == null ? Optional.empty() : Optional.of(pinned.status());
        }
    }

    /** A further descriptor for what is pinned. Pipes, sockets and devices get none, and only a regular file has data. */
    public Descriptor open(Descriptor pinned, FileStatus status, Access access) throws HgcmException {
        if (access.writes()) {
            requireWritable();
        }
        if (status.isFile() && access != Access.NONE) {
            return pinned.open(status, access);
        }
        if (access == Access.NONE && (status.isFile() || status.isDirectory() || status.isLink())) {
            return duplicate(pinned.number());
        }
        throw new HgcmException(status.isDirectory() ? FileErrors.IS_A_DIRECTORY : HgcmStatus.ACCESS_DENIED);
    }

    /** A descriptor of this tree for the same file as another one of this process, which must stay open meanwhile. */
    public Descriptor duplicate(int number) throws HgcmException {
        return new Descriptor(kernel, kernel.call(Syscall.FCNTL, number, Abi.F_DUPFD_CLOEXEC, 0));
    }

    /** Makes a file where nothing is, not even a link. The host's umask applies. */
    public Descriptor makeFile(SharePath path, int permissions, Access access) throws HgcmException {
        try (Descriptor parent = parentToChange(path)) {
            int flags =
                    (access == Access.NONE ? Abi.O_RDONLY : access.flags) | Abi.O_CREAT | Abi.O_EXCL | Abi.O_CLOEXEC;
            int mode = permissions & FileStatus.PERMISSIONS;
            return new Descriptor(
                    kernel, kernel.call(Syscall.OPENAT, parent.number(), kernel.name(path.name()), flags, mode, 0));
        }
    }

    public Descriptor makeDirectory(SharePath path, int permissions) throws HgcmException {
        try (Descriptor parent = parentToChange(path)) {
            long name = kernel.name(path.name());
            kernel.call(Syscall.MKDIRAT, parent.number(), name, permissions & FileStatus.PERMISSIONS);
            return new Descriptor(kernel, kernel.call(Syscall.OPENAT, parent.number(), name, PIN | Abi.O_DIRECTORY));
        }
    }

    public FileStatus makeLink(SharePath path, String target) throws HgcmException {
        try (Descriptor parent = parentToChange(path)) {
            kernel.call(Syscall.SYMLINKAT, kernel.secondName(target), parent.number(), kernel.name(path.name()));
            return parent.statusOf(path.name());
        }
    }

    public byte[] readLink(SharePath path) throws HgcmException {
        try (Descriptor parent = resolve(path.parent())) {
            MemorySegment target = kernel.names;
            long length = kernel.call(
                    Syscall.READLINKAT,
                    parent.number(),
                    kernel.name(path.name()),
                    target.address(),
                    target.byteSize(),
                    0);
            return target.asSlice(0, length).toArray(JAVA_BYTE);
        }
    }

    public void remove(SharePath path, boolean directory) throws HgcmException {
        try (Descriptor parent = parentToChange(path)) {
            kernel.call(Syscall.UNLINKAT, parent.number(), kernel.name(path.name()), directory ? Abi.AT_REMOVEDIR : 0);
        }
    }

    public void rename(SharePath from, SharePath to, boolean replace) throws HgcmException {
        try (Descriptor source = parentToChange(from);
                Descriptor target = parentToChange(to)) {
            kernel.call(
                    Syscall.RENAMEAT2,
                    source.number(),
                    kernel.name(from.name()),
                    target.number(),
                    kernel.secondName(to.name()),
                    replace ? 0 : Abi.RENAME_NOREPLACE);
        }
    }

    @Override
    public void close() {
        root.close();
    }

    private Descriptor parentToChange(SharePath path) throws HgcmException {
        requireWritable();
        return resolve(path.parent());
    }

    private Descriptor resolve(String path) throws HgcmException {
        return kernelResolves ? openBeneath(path) : walk(path);
    }

    private Descriptor openBeneath(String path) throws HgcmException {
        long how = kernel.struct(PIN, 0, Abi.RESOLVE_BENEATH | Abi.RESOLVE_NO_SYMLINKS);
        long name = kernel.name(path.isEmpty() ? "." : path);
        return new Descriptor(kernel, kernel.call(Syscall.OPENAT2, root.number(), name, how, OPEN_HOW_SIZE, 0));
    }

    /** A link on the way is pinned like anything else, and the next step fails since it is no directory. */
    private Descriptor walk(String path) throws HgcmException {
        Descriptor reached = duplicate(root.number());
        for (String name : path.isEmpty() ? new String[0] : path.split("/", -1)) {
            try (Descriptor parent = reached) {
                reached = new Descriptor(kernel, kernel.call(Syscall.OPENAT, parent.number(), kernel.name(name), PIN));
            }
        }
        return reached;
    }

    /** Linux has it since 5.6, but a sandbox may refuse it. */
    private boolean hasOpenat2() {
        try {
            openBeneath("").close();
            return true;
        } catch (HgcmException _) {
            return false;
        }
    }

    /** The locale's, in which the path was typed, unless that cannot spell it: the C locale has only ASCII. */
    private static Charset charsetFor(String path) {
        Charset local = Charset.forName(System.getProperty("native.encoding", "UTF-8"), UTF_8);
        return local.newEncoder().canEncode(path) ? local : UTF_8;
    }
}
