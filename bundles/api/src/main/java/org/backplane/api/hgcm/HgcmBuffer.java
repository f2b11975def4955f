package org.backplane.api.hgcm;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A parameter that is bytes in the guest's RAM, however its pages lie. The guest chooses the size, up to 64 MiB, and
 * can change the bytes at any time: bound the size, and copy before you check. An access beyond the end, or a write to
 * what the guest gave only for reading, is an {@link HgcmException}.
 */
@ConsumerType
public interface HgcmBuffer {
    int size();

    void read(int offset, MemorySegment into) throws HgcmException;

    void write(int offset, MemorySegment from) throws HgcmException;

    /** All of it, unless that is more than {@code limit} bytes. */
    default byte[] bytes(int limit) throws HgcmException {
        if (size() > limit) {
            throw new HgcmException(HgcmStatus.TOO_MUCH_DATA);
        }
        byte[] bytes = new byte[size()];
        read(0, MemorySegment.ofArray(bytes));
        return bytes;
    }

    /** The UTF-8 text before the first zero byte, in a buffer of at most {@code limit} bytes. */
    default String text(int limit) throws HgcmException {
        byte[] bytes = bytes(limit);
        int length = 0;
        while (length < bytes.length && bytes[length] != 0) {
            length++;
        }
        if (length == bytes.length) {
            throw new HgcmException(HgcmStatus.INVALID_PARAMETER);
        }
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes, 0, length)).toString();
        } catch (CharacterCodingException _) {
            throw new HgcmException(HgcmStatus.INVALID_UTF8_ENCODING);
        }
    }

    default void write(int offset, byte[] from) throws HgcmException {
        write(offset, MemorySegment.ofArray(from));
    }
}
