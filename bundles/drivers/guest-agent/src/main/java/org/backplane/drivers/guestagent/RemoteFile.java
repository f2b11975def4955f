package org.backplane.drivers.guestagent;

import com.google.gson.JsonElement;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Map;

/** A file that the agent has open. */
final class RemoteFile implements AutoCloseable {
    private static final int PIECE = 256 << 10;
    private static final int SEEK_SET = 0;
    private static final int SEEK_END = 2;

    /** Carries an interrupt through the streams. */
    static final class Interrupted extends InterruptedIOException {
        private final InterruptedException original;

        Interrupted(InterruptedException original) {
            this.original = original;
        }

        InterruptedException original() {
            return original;
        }
    }

    private final Conversation agent;
    private final long handle;

    private RemoteFile(Conversation agent, long handle) {
        this.agent = agent;
        this.handle = handle;
    }

    static RemoteFile open(Conversation agent, String path, String mode) throws IOException, InterruptedException {
        JsonElement handle = agent.ask("guest-file-open", Map.of("path", path, "mode", mode));
        return new RemoteFile(agent, Json.number(handle, 0, Long.MAX_VALUE));
    }

    /** Finds the size, and goes back to the start. */
    long measure() throws IOException {
        long size = Json.number(Json.member(seek(SEEK_END), "position"), 0, Long.MAX_VALUE);
        seek(SEEK_SET);
        return size;
    }

    private JsonElement seek(int whence) throws IOException {
        return ask("guest-file-seek", Map.of("handle", handle, "offset", 0, "whence", whence));
    }

    InputStream input() {
        return new BufferedInputStream(new Reading(), PIECE);
    }

    /** Only a flush tells that the guest had room for all. */
    OutputStream output() {
        return new BufferedOutputStream(new Writing(), PIECE);
    }

    @Override
    public void close() {
        agent.tell("guest-file-close", Map.of("handle", handle));
    }

    private JsonElement ask(String command, Map<String, ?> arguments) throws IOException {
        try {
            return agent.ask(command, arguments);
        } catch (InterruptedException e) {
            throw new Interrupted(e);
        }
    }

    private final class Reading extends InputStream {
        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int wanted = Math.min(length, PIECE);
            byte[] piece = Json.bytes(ask("guest-file-read", Map.of("handle", handle, "count", wanted)), "buf-b64");
            if (piece.length > wanted) {
                throw Failures.malformed();
            }
            System.arraycopy(piece, 0, into, offset, piece.length);
            return piece.length == 0 && length > 0 ? -1 : piece.length;
        }
    }

    private final class Writing extends OutputStream {
        @Override
        public void write(int value) throws IOException {
            write(new byte[] {(byte) value}, 0, 1);
        }

        @Override
        public void write(byte[] data, int offset, int length) throws IOException {
            byte[] piece = Arrays.copyOfRange(data, offset, offset + length);
            JsonElement written = ask("guest-file-write", Map.of("handle", handle, "buf-b64", piece));
            Json.number(Json.member(written, "count"), length, length);
        }

        @Override
        public void flush() throws IOException {
            ask("guest-file-flush", Map.of("handle", handle));
        }
    }
}
