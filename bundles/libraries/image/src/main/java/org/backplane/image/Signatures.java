package org.backplane.image;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.backplane.image.format.Format;
import org.backplane.image.format.HostFile;

/** The first and the last 512 bytes of a file. Formats are shown no more, so no other byte can change what it looks like. */
final class Signatures implements HostFile {
    private static final int WINDOW = 512;

    private final Path path;
    private final long length;
    private final MemorySegment head = MemorySegment.ofArray(new byte[WINDOW]);
    private final MemorySegment tail = MemorySegment.ofArray(new byte[WINDOW]);

    private Signatures(HostFile file, long length) throws IOException {
        this.path = file.path();
        this.length = length;
        file.read(0, head);
        file.read(tailStart(), tail);
    }

    /** The formats whose signature a file has. */
    static List<Format> in(HostFile file) throws IOException {
        return new Signatures(file, file.length()).formats();
    }

    /** The formats whose signature it would have after a write. */
    static List<Format> after(HostFile file, long position, MemorySegment data) throws IOException {
        Signatures future = new Signatures(file, Math.max(file.length(), position + data.byteSize()));
        copyOverlap(data, position, future.head, 0);
        copyOverlap(data, position, future.tail, future.tailStart());
        return future.formats();
    }

    @Override
    public Path path() {
        return path;
    }

    @Override
    public long length() {
        return length;
    }

    @Override
    public void read(long position, MemorySegment into) {
        into.fill((byte) 0);
        copyOverlap(head, 0, into, position);
        copyOverlap(tail, tailStart(), into, position);
    }

    @Override
    public void write(long position, MemorySegment from) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void setLength(long length) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void sync() {}

    private List<Format> formats() throws IOException {
        List<Format> found = new ArrayList<>();
        for (Format format : Formats.all()) {
            if (format.recognises(this)) {
                found.add(format);
            }
        }
        return found;
    }

    private long tailStart() {
        return Math.max(0, length - WINDOW);
    }

    private static void copyOverlap(MemorySegment from, long fromStart, MemorySegment to, long toStart) {
        long start = Math.max(fromStart, toStart);
        long end = Math.min(fromStart + from.byteSize(), toStart + to.byteSize());
        if (start < end) {
            MemorySegment.copy(from, start - fromStart, to, start - toStart, end - start);
        }
    }
}
