package org.backplane.launcher.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Collectors;

/**
 * One connection to a control socket, as a stream of frames: a tag's byte, a 32-bit length, and that many bytes. The
 * first frame says what the connection is for. One thread receives; any may send.
 */
final class Wire implements AutoCloseable {
    /** A frame's kind. Its number is on the wire, so add new ones at the end. */
    enum Tag {
        /** Asks for the machines' names, and gets them as {@link #WORDS}. */
        MACHINES,
        /** Starts a shell session in the given directory. */
        SESSION,
        /** Exchanges {@link #INPUT} and {@link #OUTPUT} with the given machine, until the connection ends. */
        CONSOLE,
        EXECUTE,
        COMPLETE,
        INTERRUPT,
        INPUT,
        OUTPUT,
        ERRORS,
        WORDS,
        DONE,
        UNFINISHED,
        SHOW_CONSOLE
    }

    @SuppressWarnings("ArrayRecordComponent") // A frame is handed on once, and never compared.
    record Frame(Tag tag, byte[] payload) {
        String text() {
            return new String(payload, UTF_8);
        }

        List<String> words() {
            List<String> terminated = List.of(text().split("\0", -1));
            return terminated.subList(0, terminated.size() - 1);
        }

        IOException unexpected() {
            return new IOException("the other end of the control socket sent " + tag + " out of turn");
        }
    }

    private static final int LARGEST_PAYLOAD = 1 << 24;
    private static final int CHUNK = 1 << 16;

    private final SocketChannel channel;
    private final DataInputStream in;
    private final ExecutorService writer = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().daemon().name("control writer").factory());

    Wire(SocketChannel channel) {
        this.channel = channel;
        this.in = new DataInputStream(new BufferedInputStream(Channels.newInputStream(channel)));
    }

    Frame receive() throws IOException {
        int tag = in.readUnsignedByte();
        int length = in.readInt();
        if (tag >= Tag.values().length || length < 0 || length > LARGEST_PAYLOAD) {
            throw new IOException("the other end of the control socket is not this version of Backplane");
        }
        byte[] payload = new byte[length];
        in.readFully(payload);
        return new Frame(Tag.values()[tag], payload);
    }

    void send(Tag tag, String text) throws IOException {
        send(tag, ByteBuffer.wrap(text.getBytes(UTF_8)));
    }

    void send(Tag tag, List<String> words) throws IOException {
        send(tag, words.stream().map(word -> word + "\0").collect(Collectors.joining()));
    }

    private void send(Tag tag, ByteBuffer payload) throws IOException {
        ByteBuffer frame = ByteBuffer.allocate(1 + Integer.BYTES + payload.remaining());
        frame.put((byte) tag.ordinal()).putInt(payload.remaining()).put(payload).flip();
        // A channel closes if a thread is interrupted while it writes, and Ctrl-C must not end the session.
        try {
            CompletableFuture.runAsync(() -> write(frame), writer).join();
        } catch (CompletionException | RejectedExecutionException e) {
            throw new IOException("the connection has ended", e);
        }
    }

    private void write(ByteBuffer frame) {
        try {
            while (frame.hasRemaining()) {
                channel.write(frame);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A stream whose writes become frames. Closing it does nothing. */
    OutputStream stream(Tag tag) {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] data, int offset, int length) throws IOException {
                for (int sent = 0; sent < length; sent += CHUNK) {
                    send(tag, ByteBuffer.wrap(data, offset + sent, Math.min(CHUNK, length - sent)));
                }
            }
        };
    }

    /** The payloads of all further frames, as a stream. Closing it closes the connection. */
    InputStream payloads() {
        return new InputStream() {
            private ByteBuffer waiting = ByteBuffer.allocate(0);

            @Override
            public int read() throws IOException {
                return fill() ? Byte.toUnsignedInt(waiting.get()) : -1;
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                if (!fill()) {
                    return -1;
                }
                int count = Math.min(length, waiting.remaining());
                waiting.get(into, offset, count);
                return count;
            }

            private boolean fill() throws IOException {
                try {
                    while (!waiting.hasRemaining()) {
                        waiting = ByteBuffer.wrap(receive().payload());
                    }
                    return true;
                } catch (EOFException | SocketException e) {
                    return false;
                }
            }

            @Override
            public void close() throws IOException {
                Wire.this.close();
            }
        };
    }

    @Override
    public void close() throws IOException {
        writer.shutdown();
        channel.close();
    }
}
