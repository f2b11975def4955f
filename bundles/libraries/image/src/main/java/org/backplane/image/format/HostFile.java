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
}
