package org.backplane.core.saved;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32C;
import org.backplane.api.config.BadInputException;

/**
 * Goes through a file's sections once, from the first to the last, and checks every byte on the way. Its refusals say
 * what is wrong, and leave it to the caller to say with which file.
 */
final class SectionReader {
    /** Small enough to stay in the CPU's cache between the read and the checksums. */
    static final int PIECE_SIZE = 64 * Format.PAGE_SIZE;

    /** A section whose header is sound, and whose body lies within the file. */
    record Section(String type, int flags, long start, long length, int checksum) {
        boolean isOptional() {
            return (flags & Format.OPTIONAL) != 0;
        }
    }

    private final FileChannel file;
    private final long size;
    private final ByteBuffer piece;
    private final CRC32C headers = new CRC32C();
    private final CRC32C body = new CRC32C();
    private long position;

    SectionReader(FileChannel file) throws IOException {
        this.file = file;
        this.size = file.size();
        this.piece = ByteBuffer.allocateDirect(Math.clamp(size, Format.SECTION_HEADER_SIZE, PIECE_SIZE))
                .order(ByteOrder.LITTLE_ENDIAN);
        checkMagic();
        position = 0;
        int version = header(Format.FILE_HEADER_SIZE).getInt(Long.BYTES);
        if (version == 0) {
            throw damaged("there is no format version 0");
        }
        if (version != Format.VERSION) {
            throw tooNew("it has format version %s, and this Backplane reads up to %d"
                    .formatted(Integer.toUnsignedString(version), Format.VERSION));
        }
    }

    /** The next section. The one before it must have been {@linkplain #finish finished}. */
    Section next() throws IOException {
        ByteBuffer header = header(Format.SECTION_HEADER_SIZE);
        Section section =
                new Section(Format.getType(header), header.getInt(), position, header.getLong(), header.getInt());
        if (Long.compareUnsigned(section.length(), size - position) > 0) {
            throw cutOff();
        }
        body.reset();
        return section;
    }

    /** The next bytes of the present section's body, at most {@link #PIECE_SIZE}. They last until the next call. */
    ByteBuffer read(int length) throws IOException {
        body.update(fetch(length));
        return piece.rewind();
    }

    /** All of a body, checked. */
    byte[] readAll(Section section, int limit) throws IOException {
        if (section.length() > limit) {
            throw damaged("its section %s is longer than %d bytes".formatted(section.type(), limit));
        }
        byte[] bytes = new byte[(int) section.length()];
        for (int done = 0; done < bytes.length; done += PIECE_SIZE) {
            int length = Math.min(PIECE_SIZE, bytes.length - done);
            read(length).get(bytes, done, length);
        }
        finish(section);
        return bytes;
    }

    /** Passes over what is left of a body, and checks all of it. */
    void finish(Section section) throws IOException {
        long end = section.start() + section.length();
        while (position < end) {
            read((int) Math.min(PIECE_SIZE, end - position));
        }
        if ((int) body.getValue() != section.checksum()) {
            throw damaged("the checksum of its section %s, in bytes %d to %d, is wrong"
                    .formatted(section.type(), section.start(), end - 1));
        }
    }

    void expectEnd() {
        if (position != size) {
            throw damaged("it should end after %d bytes, but has %d".formatted(position, size));
        }
    }

    static BadInputException damaged(String how) {
        return new BadInputException("the file is damaged: " + how);
    }

    static BadInputException tooNew(String how) {
        return new BadInputException(how + "; restore it with a newer Backplane");
    }

    /** A file that ends within the magic is cut off, not foreign. */
    private void checkMagic() throws IOException {
        if (size == 0) {
            throw new BadInputException("the file is empty, so it is not a saved state");
        }
        ByteBuffer start = fetch((int) Math.min(size, Long.BYTES));
        if (!start.equals(Format.buffer(Long.BYTES).putLong(0, Format.MAGIC).limit(start.limit()))) {
            throw new BadInputException(
                    "the file is not a saved state, or its first bytes are damaged; vm:save writes one");
        }
    }

    private ByteBuffer header(int length) throws IOException {
        long start = position;
        int fields = length - Integer.BYTES;
        headers.update(fetch(length).slice(0, fields));
        if (piece.getInt(fields) != (int) headers.getValue()) {
            throw damaged("the checksum of the header at byte " + start + " is wrong");
        }
        return piece;
    }

    private ByteBuffer fetch(int length) throws IOException {
        piece.clear().limit(length);
        while (piece.hasRemaining()) {
            if (file.read(piece, position + piece.position()) < 0) {
                throw cutOff();
            }
        }
        position += length;
        return piece.flip();
    }

    private BadInputException cutOff() {
        return new BadInputException("the file is cut off after " + size + " bytes");
    }
}
