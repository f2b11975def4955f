package org.backplane.drivers.sharedfolders.host;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.foreign.MemorySegment;
import org.backplane.api.hgcm.HgcmException;

/** One file, directory or link of the host, which stays the same whatever happens to its name. */
public final class Descriptor implements AutoCloseable {
    /** Takes a directory's entries one by one. */
    @FunctionalInterface
    public interface EntrySink {
        /** Returns false to stop before this entry. */
        boolean take(String name, FileStatus status);
    }

    private static final int SET_IDS = 06000;
    private static final int SET_GROUP_AND_STICKY = 03000;
    private static final long NANOS = 1_000_000_000;

    private final Kernel kernel;
    private final int number;

    Descriptor(Kernel kernel, long number) {
        this.kernel = kernel;
        this.number = (int) number;
    }

    public int number() {
        return number;
    }

    public FileStatus status() throws HgcmException {
        return statusOf("");
    }

    /** Opens the data of the regular file that is pinned here. */
    Descriptor open(FileStatus status, Access access) throws HgcmException {
        // The kernel leaves these bits on a file that root writes to.
        if (access.writes() && (status.mode() & SET_IDS) != 0) {
            kernel.attempt(Syscall.FCHMODAT, Abi.AT_FDCWD, ownPath(), status.mode() & FileStatus.PERMISSIONS, 0, 0, 0);
        }
        // Without O_NONBLOCK, another program's lease would hold this up.
        int flags = access.flags | Abi.O_NONBLOCK | Abi.O_CLOEXEC;
        return new Descriptor(kernel, kernel.call(Syscall.OPENAT, Abi.AT_FDCWD, ownPath(), flags));
    }

    /** Fills {@code into}, which is native, unless the file ends first. Returns the count. */
    public int read(long position, MemorySegment into) throws HgcmException {
        return readRest(position, into, 0);
    }

    /** The same, but fails with {@link FileErrors#TRY_AGAIN} if the host knows that it must ask its disk. */
    public int readCached(long position, MemorySegment into) throws HgcmException {
        long vector = kernel.struct(into.address(), into.byteSize());
        long count = kernel.attempt(Syscall.PREADV2, number, vector, 1, position, 0, Abi.RWF_NOWAIT);
        if (count == -Abi.EAGAIN) {
            throw new HgcmException(FileErrors.TRY_AGAIN);
        }
        return readRest(position, into, Math.max(0, count));
    }

    /** Writes all of {@code from}, which is native. */
    public void write(long position, MemorySegment from) throws HgcmException {
        for (long done = 0; done < from.byteSize(); ) {
            long count = kernel.call(
                    Syscall.PWRITE64, number, from.address() + done, from.byteSize() - done, position + done, 0);
            if (count == 0) {
                throw new HgcmException(FileErrors.DEV_IO_ERROR);
            }
            done += count;
        }
    }

    public void setSize(long size) throws HgcmException {
        kernel.call(Syscall.FTRUNCATE, number, size, 0);
    }

    public void flush() throws HgcmException {
        kernel.call(Syscall.FSYNC, number, 0, 0);
    }

    /** Sets the nine bits alone. A directory keeps its other ones, which the guest cannot see, and a link has none. */
    public void setPermissions(FileStatus status, int permissions) throws HgcmException {
        int kept = status.isDirectory() ? status.mode() & SET_GROUP_AND_STICKY : 0;
        if (!status.isLink()) {
            kernel.call(Syscall.FCHMODAT, Abi.AT_FDCWD, ownPath(), kept | (permissions & FileStatus.PERMISSIONS));
        }
    }

    /** A time of 0 is left as it is. */
    public void setTimes(long accessed, long modified) throws HgcmException {
        long times = kernel.struct(
                Math.floorDiv(accessed, NANOS), nanos(accessed), Math.floorDiv(modified, NANOS), nanos(modified));
        kernel.call(Syscall.UTIMENSAT, Abi.AT_FDCWD, ownPath(), times);
    }

    /**
     * Offers this directory's entries from a position on, which is 0 or one that this method has returned. A position is
     * the file system's own, so it holds for another descriptor too.
     */
    public long list(long position, EntrySink sink) throws HgcmException {
        int flags = Abi.O_RDONLY | Abi.O_DIRECTORY | Abi.O_CLOEXEC;
        try (Descriptor open = new Descriptor(kernel, kernel.call(Syscall.OPENAT, Abi.AT_FDCWD, ownPath(), flags))) {
            kernel.call(Syscall.LSEEK, open.number, position, Abi.SEEK_SET);
            MemorySegment batch = kernel.names;
            long reached = position;
            long size;
            while ((size = kernel.call(Syscall.GETDENTS64, open.number, batch.address(), batch.byteSize())) > 0) {
                for (long at = 0; at < size; at += batch.get(JAVA_SHORT, at + 16)) {
                    if (!offer(batch.getString(at + 19, ISO_8859_1), sink)) {
                        return reached;
                    }
                    reached = batch.get(JAVA_LONG, at + 8);
                }
            }
            return reached;
        }
    }

    @Override
    public void close() {
        kernel.attempt(Syscall.CLOSE, number, 0, 0, 0, 0, 0);
    }

    /** Of an entry of this directory, or for an empty name, of this itself. */
    FileStatus statusOf(String name) throws HgcmException {
        kernel.call(
                Syscall.STATX,
                number,
                kernel.name(name),
                Abi.AT_EMPTY_PATH | Abi.AT_SYMLINK_NOFOLLOW | Abi.AT_NO_AUTOMOUNT,
                Abi.STATX_BASIC_STATS | Abi.STATX_BTIME,
                kernel.struct.address());
        return FileStatus.of(kernel.struct);
    }

    private boolean offer(String name, EntrySink sink) throws HgcmException {
        try {
            // The parent may lie outside the share.
            return sink.take(name, statusOf(name.equals("..") ? "" : name));
        } catch (HgcmException e) {
            if (e.status() == FileErrors.FILE_NOT_FOUND) {
                return true;
            }
            // One entry that cannot be examined, such as a dead mount, must not hide the others.
            return sink.take(name, new FileStatus(0, 0, 0, 0, 0, 0, 0, 0));
        }
    }

    private int readRest(long position, MemorySegment into, long start) throws HgcmException {
        long done = start;
        for (long count = 1; count > 0 && done < into.byteSize(); done += count) {
            count = kernel.call(
                    Syscall.PREAD64, number, into.address() + done, into.byteSize() - done, position + done, 0);
        }
        return (int) done;
    }

    /** Leads to this very object, and no further if it is a link. */
    private long ownPath() throws HgcmException {
        return kernel.name("/proc/self/fd/" + number);
    }

    private static long nanos(long time) {
        return time == 0 ? Abi.UTIME_OMIT : Math.floorMod(time, NANOS);
    }
}
