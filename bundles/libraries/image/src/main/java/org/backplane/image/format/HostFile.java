package org.backplane.image.format;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** One open file. A write that has returned survives the end of the process, and after {@link #sync} a loss of power. */
public interface HostFile {
    Path path();

    long length() throws IOException;

    /** Fills {@code into}, with zeros for what lies beyond the end of the file. */
    void read(long position, MemorySegment into) throws IOException;

    /** Writes all of {@code from}. After an exception, as on a full disk, any part of it may have been written. */
    void write(long position, MemorySegment from) throws IOException;

    /** Cuts the file short, or adds zeros that take no room where the host can do that. */
    void setLength(long length) throws IOException;

    void sync() throws IOException;

    /** Gives a range's room back to the host, which turns it into zeros. Where the host cannot, nothing changes. */
    default void punchHole(long position, long length) throws IOException {}

    /** The hole ({@link Run.Kind#ZEROS}) or the data at {@code position}, in whole sectors up to {@code limit}. */
    default Run runAt(long position, long limit) throws IOException {
        return new Run(Run.Kind.DATA, limit);
    }
}
