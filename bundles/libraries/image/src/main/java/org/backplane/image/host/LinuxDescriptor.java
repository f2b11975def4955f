package org.backplane.image.host;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandleProxies;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Set;

/**
 * A file on Linux. Its locks belong to the open file description, so they hold between the machines of one process
 * too, outlast the closing of any other descriptor, and end with the process.
 *
 * <p>They lie on the bytes that QEMU locks: it holds byte 101 while it writes, and byte 201 while nobody else may.
 */
final class LinuxDescriptor implements Descriptor {
    private static final int O_RDONLY = 0;
    private static final int O_RDWR = 2;
    private static final int O_CLOEXEC = 0x80000;
    private static final int SEEK_END = 2;
    private static final int SEEK_DATA = 3;
    private static final int SEEK_HOLE = 4;
    private static final int FALLOC_FL_KEEP_SIZE = 1;
    private static final int FALLOC_FL_PUNCH_HOLE = 2;
    private static final int F_OFD_GETLK = 36;
    private static final int F_OFD_SETLK = 37;
    private static final short F_RDLCK = 0;
    private static final short F_WRLCK = 1;
    private static final short F_UNLCK = 2;
    private static final int FLOCK_SIZE = 32;
    private static final int L_TYPE = 0;
    private static final int L_START = 8;
    private static final int L_LEN = 16;

    private static final int EPERM = 1;
    private static final int ENOENT = 2;
    private static final int EIO = 5;
    private static final int ENXIO = 6;
    private static final int EAGAIN = 11;
    private static final int EACCES = 13;
    private static final int EBUSY = 16;
    private static final int EMFILE = 24;
    private static final int EFBIG = 27;
    private static final int ENOSPC = 28;
    private static final int EROFS = 30;
    private static final int ENOLCK = 37;
    private static final int EDQUOT = 122;

    private static final long WRITING = 101;
    private static final long NO_WRITERS = 201;

    private final Path path;
    private final int number;

    LinuxDescriptor(Path path, int number) {
        this.path = path;
        this.number = number;
    }

    /** The constants above hold for these architectures. */
    static boolean isSupported() {
        return "Linux".equals(System.getProperty("os.name"))
                && Set.of("amd64", "aarch64").contains(System.getProperty("os.arch", ""));
    }

    static LinuxDescriptor open(Path path, boolean writable) throws IOException {
        byte[] name = FileNames.bytesOf(path);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment string = arena.allocateFrom(JAVA_BYTE, Arrays.copyOf(name, name.length + 1));
            long result = Libc.OPEN.call(string.address(), (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC, 0, 0);
            return new LinuxDescriptor(path, (int) check(path, result));
        }
    }

    static boolean syncMetadata(Path path) {
        try {
            int number = open(path, false).number;
            long result = Libc.FSYNC.call(number, 0, 0, 0);
            Libc.CLOSE.call(number, 0, 0, 0);
            return result == 0;
        } catch (IOException _) {
            return false;
        }
    }

    @Override
    public Object handle() {
        return number;
    }

    @Override
    public AutoCloseable closer() {
        return MethodHandleProxies.asInterfaceInstance(AutoCloseable.class, Libc.CLOSE.boundTo(number));
    }

    @Override
    public boolean lock(Access access) throws IOException {
        try {
            return switch (access) {
                case PEEK -> setLock(F_UNLCK, WRITING, NO_WRITERS);
                case READ ->
                    setLock(F_RDLCK, NO_WRITERS, NO_WRITERS)
                            && setLock(F_UNLCK, WRITING, NO_WRITERS - 1)
                            && isFree(WRITING);
                case WRITE -> setLock(F_WRLCK, WRITING, NO_WRITERS);
            };
        } catch (FileSystemException noLocks) {
            // Where nobody can lock, nobody gets to write, so readers are safe.
            if (access == Access.WRITE) {
                throw noLocks;
            }
            return true;
        }
    }

    @Override
    public long length() throws IOException {
        // Unlike fstat, this knows the size of a block device.
        return check(path, Libc.LSEEK.call(number, 0, SEEK_END, 0));
    }

    @Override
    public long read(long position, MemorySegment into) throws IOException {
        if (into.isReadOnly()) {
            throw new IllegalArgumentException("cannot read into read-only memory");
        }
        if (into.isNative()) {
            return check(path, Libc.PREAD.transfer(number, into, position));
        }
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment copy = arena.allocate(into.byteSize());
            long count = read(position, copy);
            MemorySegment.copy(copy, 0, into, 0, count);
            return count;
        }
    }

    @Override
    public long write(long position, MemorySegment from) throws IOException {
        if (from.isNative()) {
            return check(path, Libc.PWRITE.transfer(number, from, position));
        }
        try (Arena arena = Arena.ofConfined()) {
            return write(position, arena.allocate(from.byteSize()).copyFrom(from));
        }
    }

    @Override
    public void setLength(long length) throws IOException {
        check(path, Libc.FTRUNCATE.call(number, length, 0, 0));
    }

    @Override
    public void sync() throws IOException {
        check(path, Libc.FDATASYNC.call(number, 0, 0, 0));
    }

    @Override
    public void punchHole(long position, long length) throws IOException {
        long result = Libc.FALLOCATE.call(number, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, position, length);
        // File systems and devices have many ways to say that they make no holes, or none just there.
        if (result == -EIO) {
            check(path, result);
        }
    }

    @Override
    public long nextData(long position) {
        long result = Libc.LSEEK.call(number, position, SEEK_DATA, 0);
        return result == -ENXIO ? Long.MAX_VALUE : Math.max(result, position);
    }

    @Override
    public long nextHole(long position) {
        long result = Libc.LSEEK.call(number, position, SEEK_HOLE, 0);
        return result < 0 ? Long.MAX_VALUE : result;
    }

    private boolean setLock(short type, long first, long last) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            long result = Libc.FCNTL.call(
                    number, F_OFD_SETLK, flock(arena, type, first, last).address(), 0);
            return result != -EAGAIN && result != -EACCES && check(path, result) == 0;
        }
    }

    private boolean isFree(long position) throws IOException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment flock = flock(arena, F_WRLCK, position, position);
            check(path, Libc.FCNTL.call(number, F_OFD_GETLK, flock.address(), 0));
            return flock.get(JAVA_SHORT, L_TYPE) == F_UNLCK;
        }
    }

    private static MemorySegment flock(Arena arena, short type, long first, long last) {
        MemorySegment flock = arena.allocate(FLOCK_SIZE, Long.BYTES);
        flock.set(JAVA_SHORT, L_TYPE, type);
        flock.set(JAVA_LONG, L_START, first);
        flock.set(JAVA_LONG, L_LEN, last - first + 1);
        return flock;
    }

    private static long check(Path path, long result) throws IOException {
        if (result >= 0) {
            return result;
        }
        int errno = (int) -result;
        throw switch (errno) {
            case ENOSPC -> new HostFullException(path, "the host's disk is full");
            case EDQUOT -> new HostFullException(path, "your quota on the host's disk is used up");
            default -> new FileSystemException(path.toString(), null, explain(errno));
        };
    }

    private static String explain(int errno) {
        return switch (errno) {
            case EPERM, EACCES -> "permission denied";
            case ENOENT -> "no such file";
            case EIO -> "the host's disk failed";
            case EBUSY -> "the device is busy";
            case EMFILE -> "too many open files; raise the limit with ulimit -n";
            case EFBIG -> "the host allows no file that large";
            case EROFS -> "read-only file system";
            case ENOLCK -> "its file system cannot lock it";
            default -> "error " + errno + " of the host";
        };
    }
}
