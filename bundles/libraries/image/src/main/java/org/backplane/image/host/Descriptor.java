package org.backplane.image.host;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** A file as the operating system has it open. */
interface Descriptor {
    /** An object of the JDK from which {@link #adopt} makes this descriptor again, in any class loader. */
    Object handle();

    /** An object of the JDK that closes it. */
    AutoCloseable closer();

    /** Changes the lock to the one for {@code access}. False if somebody else's lock is in the way. */
    boolean lock(Access access) throws IOException;

    long length() throws IOException;

    /** Returns how many bytes it read, which is 0 only at the end of the file. */
    long read(long position, MemorySegment into) throws IOException;

    /** Returns how many bytes it wrote. */
    long write(long position, MemorySegment from) throws IOException;

    void setLength(long length) throws IOException;

    void sync() throws IOException;

    void punchHole(long position, long length) throws IOException;

    /** Where data starts at or after {@code position}, or {@link Long#MAX_VALUE} if there is no more. */
    long nextData(long position);

    /** Where a hole starts at or after {@code position}, or {@link Long#MAX_VALUE} if the host cannot tell. */
    long nextHole(long position);

    static Descriptor open(Path path, boolean writable) throws IOException {
        return LinuxDescriptor.isSupported()
                ? LinuxDescriptor.open(path, writable)
                : PortableDescriptor.open(path, writable);
    }

    static Descriptor adopt(Path path, Object handle) {
        return handle instanceof RandomAccessFile file
                ? new PortableDescriptor(path, file)
                : new LinuxDescriptor(path, (Integer) handle);
    }
}
