package org.backplane.drivers.network.stream;

import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.backplane.api.network.Frame;
import org.jspecify.annotations.Nullable;

/**
 * Frames on a socket, each behind its length in four big-endian bytes. Half a frame belongs to the connection and not to
 * the machine, so it hangs on the selection key, in classes of the JDK, where a new version of the driver finds it.
 *
 * @param input ready to be read from
 * @param output ready to be written to
 * @param segments the rest of the last frame that was taken, for which the output has had no room
 */
record Connection(SelectionKey key, ByteBuffer input, ByteBuffer output, Deque<Frame> segments) {
    /** The size of QEMU's buffer. A greater length means that the peer speaks something else. */
    static final int MAX_LENGTH = 4096 + 65536;

    private static final int BUFFER_SIZE = 256 << 10;

    static Connection open(SocketChannel channel, Selector selector) throws IOException {
        List<Object> parts = List.of(
                ByteBuffer.allocate(BUFFER_SIZE).flip(), ByteBuffer.allocate(BUFFER_SIZE), new ArrayDeque<Frame>());
        return at(channel.configureBlocking(false).register(selector, 0, parts));
    }

    static @Nullable Connection in(Selector selector) {
        for (SelectionKey key : selector.keys()) {
            if (key.isValid() && key.channel() instanceof SocketChannel) {
                return at(key);
            }
        }
        return null;
    }

    @SuppressWarnings("unchecked")
    private static Connection at(SelectionKey key) {
        List<?> parts = (List<?>) key.attachment();
        return new Connection(key, (ByteBuffer) parts.get(0), (ByteBuffer) parts.get(1), (Deque<Frame>) parts.get(2));
    }

    boolean hasRoom() {
        return segments.isEmpty();
    }

    boolean hasOutput() {
        return output.position() > 0;
    }

    void add(List<Frame> finished) {
        segments.addAll(finished);
        fillOutput();
    }

    /** Writes what the socket takes. */
    void flush() {
        if (hasOutput()) {
            try {
                channel().write(output.flip());
                output.compact();
                fillOutput();
            } catch (IOException gone) {
                // What the peer sent before it left is still to be read, and the end of that closes the connection.
                output.clear();
                segments.clear();
            }
        }
    }

    /** Reads what has come, and returns false at the end. */
    boolean fill() {
        try {
            return channel().read(input.compact()) >= 0;
        } catch (IOException gone) {
            return false;
        } finally {
            input.flip();
        }
    }

    /**
     * A copy of the next frame's bytes, if all have come. They stay until {@link #skip}.
     *
     * @throws ProtocolException if the length is absurd, after which no frame can be found again
     */
    byte @Nullable [] peek() throws ProtocolException {
        if (input.remaining() < Integer.BYTES) {
            return null;
        }
        long length = Integer.toUnsignedLong(input.getInt(input.position()));
        if (length > MAX_LENGTH) {
            throw new ProtocolException("the peer announced a frame of " + length + " bytes");
        }
        if (input.remaining() < Integer.BYTES + length) {
            return null;
        }
        byte[] bytes = new byte[(int) length];
        input.get(input.position() + Integer.BYTES, bytes);
        return bytes;
    }

    void skip() {
        int length = input.getInt();
        input.position(input.position() + length);
    }

    void waitFor(boolean moreInput) {
        key.interestOps((moreInput ? SelectionKey.OP_READ : 0) | (hasOutput() ? SelectionKey.OP_WRITE : 0));
    }

    void close() throws IOException {
        channel().close();
    }

    private void fillOutput() {
        while (!segments.isEmpty() && Integer.BYTES + segments.element().length() <= output.remaining()) {
            Frame frame = segments.remove();
            output.putInt(frame.length()).put(frame.bytes());
        }
    }

    private SocketChannel channel() {
        return (SocketChannel) key.channel();
    }
}
