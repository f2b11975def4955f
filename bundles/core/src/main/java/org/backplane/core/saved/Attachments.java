package org.backplane.core.saved;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import org.backplane.core.saved.SectionReader.Section;

/** The data that drivers attach to a saved-state file. Each section holds a driver's path and the next piece of its data. */
final class Attachments {
    private static final int PIECE_SIZE = 1 << 20;

    private record Piece(long start, long end) {}

    private final FileChannel file;
    private final Map<String, Deque<Piece>> pieces = new HashMap<>();

    Attachments(FileChannel file) {
        this.file = file;
    }

    static void write(SectionWriter sections, String path, InputStream data) throws IOException {
        byte[] name = path.getBytes(StandardCharsets.UTF_8);
        byte[] bytes = new byte[Short.BYTES + name.length + PIECE_SIZE];
        ByteBuffer body = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        int start = body.putShort((short) name.length).put(name).position();
        for (int length; (length = data.readNBytes(bytes, start, PIECE_SIZE)) > 0; ) {
            sections.write(Format.ATTACHMENT, 0, body.clear().limit(start + length));
        }
    }

    /** Checks a section, and notes where its data is. */
    void add(Section section, SectionReader reader) throws IOException {
        int nameLength = section.length() < Short.BYTES
                ? 0
                : Short.toUnsignedInt(reader.read(Short.BYTES).getShort());
        if (section.length() <= Short.BYTES + nameLength) {
            throw SectionReader.damaged("the attachment at byte " + section.start() + " is too short");
        }
        String path = StandardCharsets.UTF_8.decode(reader.read(nameLength)).toString();
        reader.finish(section);
        pieces.computeIfAbsent(path, _ -> new ArrayDeque<>())
                .add(new Piece(section.start() + Short.BYTES + nameLength, section.start() + section.length()));
    }

    /** They work for as long as the file is open. */
    Map<String, InputStream> streams() {
        Map<String, InputStream> streams = new HashMap<>();
        pieces.forEach((path, own) -> streams.put(path, new Joined(own)));
        return streams;
    }

    private final class Joined extends InputStream {
        private final Deque<Piece> rest;

        Joined(Deque<Piece> rest) {
            this.rest = rest;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            Piece piece = rest.poll();
            if (piece == null) {
                return -1;
            }
            int wanted = (int) Math.min(length, piece.end() - piece.start());
            int count = file.read(ByteBuffer.wrap(into, offset, wanted), piece.start());
            if (count < 0) {
                throw new EOFException("the saved file has been cut off");
            }
            if (piece.start() + count < piece.end()) {
                rest.push(new Piece(piece.start() + count, piece.end()));
            }
            return count;
        }
    }
}
