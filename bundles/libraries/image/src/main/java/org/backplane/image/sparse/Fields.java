package org.backplane.image.sparse;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.image.format.HostFile;

/** A header as a file has it. A number comes out only within stated limits, or as an error that names the field. */
public final class Fields {
    private final HostFile file;
    private final ByteBuffer bytes;

    public Fields(HostFile file, long position, int length, ByteOrder order) throws IOException {
        this.file = file;
        if (position < 0 || position > file.length() - length) {
            throw FormatErrors.damaged(file, "it is cut short, within a header");
        }
        bytes = Bytes.read(file, position, length, order);
    }

    /** For signatures, flags, and all else that sizes nothing. */
    public ByteBuffer unchecked() {
        return bytes;
    }

    public int u32(String name, int offset, int min, int max) {
        return (int) within(name, Integer.toUnsignedLong(bytes.getInt(offset)), min, max);
    }

    public long u64(String name, int offset, long min, long max) {
        return within(name, bytes.getLong(offset), min, max);
    }

    public int powerOfTwo(String name, long value, int min, int max) {
        if (Long.bitCount(within(name, value, min, max)) != 1) {
            throw FormatErrors.damaged(file, "its " + name + " is " + value + ", but must be a power of two");
        }
        return (int) value;
    }

    /** Checks that something the header points to lies in the file, and returns its position. */
    public long inFile(String name, long position, long length, int alignment) throws IOException {
        String where = "its " + name + " at byte " + Long.toUnsignedString(position);
        if (position < 0 || position > file.length() - length) {
            throw FormatErrors.damaged(file, where + " runs past the end of the file, which may be cut short");
        }
        if (position % alignment != 0) {
            throw FormatErrors.damaged(file, where + " is not aligned to " + alignment + " bytes");
        }
        return position;
    }

    private long within(String name, long value, long min, long max) {
        if (value < min || value > max) {
            String allowed = min == max ? Long.toString(min) : "from " + min + " to " + max;
            throw FormatErrors.damaged(
                    file, "its " + name + " is " + Long.toUnsignedString(value) + ", but must be " + allowed);
        }
        return value;
    }
}
