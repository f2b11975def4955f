package org.backplane.image.vmdk;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FlatFile;

/** A stretch of a disk. Offsets count from its start, and the methods mean what those of {@link Layer} do. */
interface Extent {
    Run runAt(long offset, long limit) throws IOException;

    void read(long offset, MemorySegment into) throws IOException;

    void write(long offset, MemorySegment from, Below below) throws IOException;

    void discard(long offset, long length) throws IOException;

    void flush() throws IOException;

    void finish() throws IOException;

    /** A FLAT or VMFS extent. */
    final class Flat extends FlatFile implements Extent {
        Flat(HostFile file, long start, long size) {
            super(file, start, size);
        }
    }

    /** A ZERO extent. It has no file, so it cannot hold anything else. */
    record Zeros(Path descriptor) implements Extent {
        @Override
        public Run runAt(long offset, long limit) {
            return new Run(Run.Kind.ZEROS, limit);
        }

        @Override
        public void read(long offset, MemorySegment into) {
            into.fill((byte) 0);
        }

        @Override
        public void write(long offset, MemorySegment from, Below below) throws IOException {
            if (!Bytes.areZeros(from)) {
                throw new IOException(descriptor + " has a ZERO extent there, which cannot hold data");
            }
        }

        @Override
        public void discard(long offset, long length) {}

        @Override
        public void flush() {}

        @Override
        public void finish() {}
    }
}
