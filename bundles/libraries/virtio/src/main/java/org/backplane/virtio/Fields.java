package org.backplane.virtio;

import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A little-endian structure that drivers reach at any width, across fields or in parts of one. Gaps read as zero. */
final class Fields {
    private record Field(
            int offset,
            int size,
            LongSupplier reader,
            @Nullable LongConsumer writer) {}

    /** The field of each byte. */
    private @Nullable Field[] bytes = new Field[0];

    static long mask(int size) {
        return -1L >>> (Long.SIZE - Byte.SIZE * size);
    }

    /** A value with {@code size} of its bytes replaced, from byte {@code first} on. */
    static long splice(long value, int first, int size, long part) {
        int shift = Byte.SIZE * first;
        return (value & ~(mask(size) << shift)) | (part & mask(size)) << shift;
    }

    Fields add(int offset, int size, LongSupplier reader) {
        return add(offset, size, reader, null);
    }

    Fields add(int offset, int size, LongSupplier reader, @Nullable LongConsumer writer) {
        Field field = new Field(offset, size, reader, writer);
        bytes = Arrays.copyOf(bytes, Math.max(bytes.length, offset + size));
        for (int at = offset; at < offset + size; at++) {
            if (bytes[at] != null) {
                throw new IllegalArgumentException("the field at offset " + offset + " overlaps another");
            }
            bytes[at] = field;
        }
        return this;
    }

    int size() {
        return bytes.length;
    }

    long read(int offset, int size) {
        long value = 0;
        for (int done = 0, length; done < size; done += length) {
            Field field = at(offset + done);
            length = 1;
            if (field != null) {
                int first = offset + done - field.offset;
                length = Math.min(size - done, field.size - first);
                value = splice(value, done, length, field.reader.getAsLong() >>> (Byte.SIZE * first));
            }
        }
        return value;
    }

    void write(int offset, int size, long value, Consumer<String> mistakes) {
        for (int done = 0, length; done < size; done += length) {
            Field field = at(offset + done);
            if (field == null || field.writer == null) {
                mistakes.accept("nothing takes a write at offset 0x%x".formatted(offset + done));
                return;
            }
            int first = offset + done - field.offset;
            length = Math.min(size - done, field.size - first);
            long before = field.reader.getAsLong() & mask(field.size);
            field.writer.accept(splice(before, first, length, value >>> (Byte.SIZE * done)));
        }
    }

    private @Nullable Field at(int offset) {
        return offset < bytes.length ? bytes[offset] : null;
    }
}
