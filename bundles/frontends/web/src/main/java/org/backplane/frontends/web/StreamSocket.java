package org.backplane.frontends.web;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import org.backplane.api.machine.MachineException;
import org.eclipse.jetty.websocket.api.Callback;
import org.eclipse.jetty.websocket.api.Session;
import org.eclipse.jetty.websocket.api.StatusCode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A WebSocket as a pair of blocking streams, with a thread that uses them. It holds one message each way, so whichever
 * side is faster waits. Jetty needs it to be public.
 */
public final class StreamSocket implements Session.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(StreamSocket.class);

    /** All that is said over one socket. */
    interface Conversation {
        void hold(StreamSocket socket) throws IOException, InterruptedException;
    }

    private final String name;
    private final Conversation conversation;
    private final CompletableFuture<Session> opened = new CompletableFuture<>();
    private final CompletableFuture<Boolean> closed = new CompletableFuture<>();

    /** An empty one stands for the end. */
    private final BlockingQueue<Optional<ByteBuffer>> received = new LinkedBlockingQueue<>();

    StreamSocket(String name, Conversation conversation) {
        this.name = name;
        this.conversation = conversation;
    }

    @Override
    public void onWebSocketOpen(Session session) {
        opened.complete(session);
        Thread.ofPlatform().name(name).daemon().start(() -> {
            try {
                conversation.hold(this);
            } catch (IOException | InterruptedException | MachineException e) {
                LOG.debug("{} ended: {}", name, e.toString());
            } finally {
                close();
            }
        });
    }

    @Override
    public void onWebSocketBinary(ByteBuffer message, Callback callback) {
        received.add(Optional.of(
                ByteBuffer.allocate(message.remaining()).put(message).flip()));
        callback.succeed();
    }

    @Override
    public void onWebSocketClose(int status, String reason, Callback callback) {
        end();
        callback.succeed();
    }

    @Override
    public void onWebSocketError(Throwable cause) {
        LOG.debug("{} broke: {}", name, cause.toString());
        end();
    }

    @SuppressWarnings("FutureReturnValueIgnored") // Nothing waits for it.
    void whenClosed(Runnable action) {
        closed.thenRun(action);
    }

    private void close() {
        end();
        opened.join().close(StatusCode.NORMAL, null, Callback.NOOP);
    }

    private void end() {
        if (closed.complete(true)) {
            received.add(Optional.empty());
        }
    }

    /** What the browser sends. Ask for it once. */
    InputStream input() {
        return new InputStream() {
            private Optional<ByteBuffer> message = Optional.of(ByteBuffer.allocate(0));

            @Override
            public int read() throws IOException {
                byte[] one = new byte[1];
                return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
            }

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                while (length > 0 && message.isPresent() && available() == 0) {
                    message = next();
                }
                int count = Math.min(length, available());
                message.ifPresent(bytes -> bytes.get(into, offset, count));
                return count == 0 && length > 0 ? -1 : count;
            }

            @Override
            public int available() {
                return message.map(ByteBuffer::remaining).orElse(0);
            }

            @Override
            public void close() {
                StreamSocket.this.close();
            }
        };
    }

    private Optional<ByteBuffer> next() throws InterruptedIOException {
        try {
            if (!closed.isDone()) {
                opened.join().demand();
            }
            return received.take();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }

    /** Each write is one message, and returns when that is sent. */
    OutputStream output() {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] data, int offset, int length) throws IOException {
                send(ByteBuffer.wrap(data, offset, length));
            }

            @Override
            public void close() {
                StreamSocket.this.close();
            }
        };
    }

    private void send(ByteBuffer message) throws IOException {
        Callback.Completable sent = new Callback.Completable();
        opened.join().sendBinary(message, sent);
        try {
            sent.get();
        } catch (ExecutionException e) {
            throw new IOException("the viewer has gone", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException();
        }
    }
}
