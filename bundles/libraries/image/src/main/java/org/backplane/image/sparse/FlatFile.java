package org.backplane.image.sparse;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Run;

/** A part of a file that holds sectors one after another. */
public class FlatFile {
    private final HostFile file;
    private final long start;
    private final long size;
    private boolean unsynced;

    public FlatFile(HostFile file, long start, long size) {
        this.file = file;
        this.start = start;
        this.size = size;
    }

    public final long size() {
        return size;
    }

    public final Run runAt(long offset, long limit) {
        return new Run(Run.Kind.DATA, Math.min(limit, size - offset));
    }

    public final Run sparseRunAt(long offset, long limit) throws IOException {
        return file.runAt(start + offset, Math.min(limit, size - offset));
    }

    public final void read(long offset, MemorySegment into) throws IOException {
        file.read(start + offset, into);
    }

    public final void write(long offset, MemorySegment from, Below below) throws IOException {
        Objects.checkFromIndexSize(offset, from.byteSize(), size);
        unsynced = true;
        file.write(start + offset, from);
    }

    public final void discard(long offset, long length) throws IOException {
        Objects.checkFromIndexSize(offset, length, size);
        unsynced = true;
        file.punchHole(start + offset, length);
    }

    public final void flush() throws IOException {
        if (unsynced) {
            file.sync();
            unsynced = false;
        }
    }

    public final void finish() throws IOException {
        flush();
    }
}
