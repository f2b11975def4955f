package org.backplane.drivers.sharedfolders;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import org.backplane.api.hgcm.HgcmBuffer;
import org.backplane.api.hgcm.HgcmException;
import org.backplane.api.hgcm.HgcmStatus;
import org.backplane.drivers.sharedfolders.host.FileStatus;
import org.backplane.drivers.sharedfolders.host.SharePath;

/** The structures that several functions share: {@code shfl_string} and {@code shfl_fsobjinfo}. */
final class Wire {
    static final int STRING_HEADER = 4;
    static final int INFO_SIZE = 92;

    // Fields of the information.
    static final int SIZE = 0;
    static final int ACCESS_TIME = 16;
    static final int MODIFICATION_TIME = 24;
    static final int MODE = 48;

    private static final int NO_ADDITIONAL_ATTRIBUTES = 1;

    private Wire() {}

    static ByteBuffer allocate(int size) {
        return ByteBuffer.allocate(size).order(LITTLE_ENDIAN);
    }

    /** A copy of the start of a buffer. */
    static ByteBuffer read(HgcmBuffer buffer, int size) throws HgcmException {
        return ByteBuffer.wrap(copy(buffer, size)).order(LITTLE_ENDIAN);
    }

    /** A string, with one character for each byte. */
    static String string(HgcmBuffer buffer) throws HgcmException {
        int length = read(buffer, STRING_HEADER).getChar(2);
        return new String(copy(buffer, STRING_HEADER + length), STRING_HEADER, length, ISO_8859_1);
    }

    static SharePath path(HgcmBuffer buffer) throws HgcmException {
        return SharePath.parse(string(buffer));
    }

    /** Fills in a string whose size the guest has set. */
    static void writeString(HgcmBuffer buffer, String text, Charset charset) throws HgcmException {
        byte[] terminated = (text + '\0').getBytes(charset);
        if (terminated.length > Math.min(read(buffer, STRING_HEADER).getChar(0), buffer.size() - STRING_HEADER)) {
            throw new HgcmException(HgcmStatus.BUFFER_OVERFLOW);
        }
        char length = (char) text.getBytes(charset).length;
        buffer.write(
                2,
                allocate(2 + terminated.length).putChar(length).put(terminated).array());
    }

    /** The guest learns neither owners nor inode numbers, which its driver would not use. */
    static ByteBuffer putInfo(ByteBuffer into, FileStatus status) {
        int end = into.position() + INFO_SIZE;
        into.putLong(status.size())
                .putLong(status.allocated())
                .putLong(status.accessed())
                .putLong(status.modified())
                .putLong(status.changed())
                .putLong(status.born() == 0 ? status.changed() : status.born())
                .putInt(status.mode() & (FileStatus.TYPE | FileStatus.PERMISSIONS))
                .putInt(NO_ADDITIONAL_ATTRIBUTES);
        return into.position(end);
    }

    static byte[] info(FileStatus status) {
        return putInfo(allocate(INFO_SIZE), status).array();
    }

    private static byte[] copy(HgcmBuffer buffer, int size) throws HgcmException {
        if (buffer.size() < size) {
            throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
        byte[] bytes = new byte[size];
        buffer.read(0, MemorySegment.ofArray(bytes));
        return bytes;
    }
}
