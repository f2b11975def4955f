package org.backplane.image.host;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Run;
import org.jspecify.annotations.Nullable;

/** One use of a file of the host. A full disk is a {@link HostFullException}. */
public final class OpenFile implements HostFile, Closeable {
    private static final int SECTOR = 512;

    private final OpenFiles owner;
    private final Path path;
    private final Access access;
    private final OpenFiles.Entry entry;
    private final Descriptor descriptor;
    private boolean released;
    private boolean syncs = true;
    private @Nullable IOException failedSync;

    OpenFile(OpenFiles owner, Path path, Access access, OpenFiles.Entry entry, Descriptor descriptor) {
        this.owner = owner;
        this.path = path;
        this.access = access;
        this.entry = entry;
        this.descriptor = descriptor;
    }

    @Override
    public Path path() {
        return path;
    }

    @Override
    public long length() throws IOException {
        return descriptor().length();
    }

    @Override
    public void read(long position, MemorySegment into) throws IOException {
        long done = 0;
        while (done < into.byteSize()) {
            long count = descriptor().read(position + done, into.asSlice(done));
            if (count == 0) {
                into.asSlice(done).fill((byte) 0);
                return;
            }
            done += count;
        }
    }

    @Override
    public void write(long position, MemorySegment from) throws IOException {
        long done = 0;
        while (done < from.byteSize()) {
            done += writable().write(position + done, from.asSlice(done));
        }
    }

    @Override
    public void setLength(long length) throws IOException {
        writable().setLength(length);
    }

    /** A host that fails to write its cache forgets the data, and would call the next try a success. So none follows. */
    @Override
    public void sync() throws IOException {
        if (syncs && failedSync == null) {
            try {
                descriptor().sync();
            } catch (IOException e) {
                failedSync = e;
            }
        }
        if (failedSync != null) {
            throw new IOException(
                    path + ": the host has lost writes to it (" + failedSync.getMessage() + ")", failedSync);
        }
    }

    /** Whether {@link #sync} waits for the host's disk. A file that is of no use until it is complete needs no order. */
    public void setSyncs(boolean syncs) {
        this.syncs = syncs;
    }

    @Override
    public void punchHole(long position, long length) throws IOException {
        writable().punchHole(position, length);
    }

    @Override
    public Run runAt(long position, long limit) throws IOException {
        long hole = Math.min(descriptor().nextData(position) - position, limit) & -SECTOR;
        if (hole > 0) {
            return new Run(Run.Kind.ZEROS, hole);
        }
        long data = Math.clamp(descriptor().nextHole(position) - position, 1, limit);
        return new Run(Run.Kind.DATA, Math.ceilDiv(data, SECTOR) * SECTOR);
    }

    /** Ends this use, but leaves the file open and locked for the owner's next one. */
    public void handOver() throws IOException {
        release(true);
    }

    @Override
    public void close() throws IOException {
        release(false);
    }

    private void release(boolean keep) throws IOException {
        if (!released) {
            released = true;
            owner.release(path, entry, access, keep);
        }
    }

    /** The number of a closed descriptor may be another file's by now. */
    private Descriptor descriptor() throws IOException {
        if (released || !owner.isOpen(entry)) {
            throw new IOException(path + " is closed");
        }
        return descriptor;
    }

    private Descriptor writable() throws IOException {
        if (access != Access.WRITE) {
            throw new IOException(path + " is open only for reading");
        }
        return descriptor();
    }
}
