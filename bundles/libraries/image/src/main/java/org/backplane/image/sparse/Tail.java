package org.backplane.image.sparse;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import org.backplane.image.format.HostFile;

/**
 * The end of a file, where new blocks go. What was never written reads as zeros even after a loss of power, which saves
 * writing them. A failed write may leave anything behind, so this also remembers how far writes have reached.
 */
public final class Tail {
    private final HostFile file;
    private final int alignment;
    private long end;
    private long blankFrom;

    /** All up to {@code used} counts as taken, whatever the file's tables say. */
    public Tail(HostFile file, long used, int alignment) throws IOException {
        this.file = file;
        this.alignment = alignment;
        end = Bytes.roundUp(used, alignment);
        blankFrom = file.length();
    }

    /** Where the next block goes. */
    public long end() {
        return end;
    }

    /** Takes room that is to be all zeros, for a table. */
    public long takeBlank(long length) throws IOException {
        long position = end;
        if (!willWrite(position, length)) {
            file.write(position, MemorySegment.ofArray(new byte[Math.toIntExact(length)]));
        }
        taken(position, length);
        return position;
    }

    /** Takes room for some bytes, and writes them. */
    public long append(ByteBuffer bytes) throws IOException {
        long position = end;
        willWrite(position, bytes.capacity());
        Bytes.write(file, position, bytes);
        taken(position, bytes.capacity());
        return position;
    }

    /** Makes the file long enough for all that was taken. */
    public void extendFile() throws IOException {
        if (file.length() < end) {
            file.setLength(end);
        }
    }

    /** Announces a write, and tells whether the range is sure to hold zeros now. */
    boolean willWrite(long position, long length) {
        boolean blank = position >= blankFrom;
        blankFrom = Math.max(blankFrom, position + length);
        return blank;
    }

    void taken(long position, long length) {
        end = Math.max(end, Bytes.roundUp(position + length, alignment));
    }
}
