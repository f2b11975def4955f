package org.backplane.image.host;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A file on any host, through the one class of the JDK that an interrupt does not close. It knows no holes. */
final class PortableDescriptor implements Descriptor {
    private static final int PIECE = 1 << 20;

    /** Beyond all data, because Windows enforces locks. The JDK lets no two overlap, so each reader picks its own byte. */
    private static final long LOCKS = 1L << 62;

    private static final long LOCKS_LENGTH = 1L << 61;

    private final Path path;
    private final RandomAccessFile file;
    private @Nullable FileLock lock;

    PortableDescriptor(Path path, RandomAccessFile file) {
        this.path = path;
        this.file = file;
    }

    static PortableDescriptor open(Path path, boolean writable) throws IOException {
        return new PortableDescriptor(path, new RandomAccessFile(path.toFile(), writable ? "rw" : "r"));
    }

    @Override
    public Object handle() {
        return file;
    }

    @Override
    public AutoCloseable closer() {
        return file;
    }

    @Override
    public boolean lock(Access access) throws IOException {
        if (lock != null) {
            lock.release();
            lock = null;
        }
        try {
            lock = switch (access) {
                case PEEK -> null;
                case READ ->
                    file.getChannel()
                            .tryLock(LOCKS + ThreadLocalRandom.current().nextLong(LOCKS_LENGTH), 1, true);
                case WRITE -> file.getChannel().tryLock(LOCKS, LOCKS_LENGTH, false);
            };
            return lock != null || access == Access.PEEK;
        } catch (OverlappingFileLockException _) {
            return false;
        }
    }

    @Override
    public long length() throws IOException {
        return file.length();
    }

    @Override
    public long read(long position, MemorySegment into) throws IOException {
        byte[] bytes = new byte[(int) Math.min(into.byteSize(), PIECE)];
        synchronized (file) {
            file.seek(position);
            int count = Math.max(0, file.read(bytes));
            MemorySegment.copy(MemorySegment.ofArray(bytes), 0, into, 0, count);
            return count;
        }
    }

    @Override
    public long write(long position, MemorySegment from) throws IOException {
        byte[] bytes = from.asSlice(0, Math.min(from.byteSize(), PIECE)).toArray(ValueLayout.JAVA_BYTE);
        synchronized (file) {
            try {
                file.seek(position);
                file.write(bytes);
                return bytes.length;
            } catch (IOException e) {
                throw explain(e, bytes.length);
            }
        }
    }

    @Override
    public void setLength(long length) throws IOException {
        try {
            file.setLength(length);
        } catch (IOException e) {
            throw explain(e, length - file.length());
        }
    }

    @Override
    public void sync() throws IOException {
        file.getFD().sync();
    }

    @Override
    public void punchHole(long position, long length) {}

    @Override
    public long nextData(long position) {
        return position;
    }

    @Override
    public long nextHole(long position) {
        return Long.MAX_VALUE;
    }

    /** The JDK gives a cause only in the user's language, so the room that is left has to tell. */
    private IOException explain(IOException failure, long needed) {
        return path.toFile().getUsableSpace() < needed + PIECE
                ? new HostFullException(path, "the host's disk is full")
                : new IOException(path + ": " + failure.getMessage(), failure);
    }
}
