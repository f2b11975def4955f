package org.backplane.core.migration;

import java.io.FilterInputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.backplane.core.gate.Threads;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Closes a socket on which one step takes too long. A socket's own timeout would leave out writes. */
final class Watchdog implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Watchdog.class);

    /** The most that one step writes, so that a slow link is not taken for a dead one. */
    private static final int STEP = 64 << 10;

    interface Step {
        int run() throws IOException;
    }

    private final Socket socket;
    private final Thread thread;
    private volatile long timeout;
    private volatile long stepBegan;
    private volatile boolean inStep;
    private volatile boolean expired;

    Watchdog(Socket socket, Duration timeout) {
        this.socket = socket;
        this.timeout = timeout.toNanos();
        thread = Threads.start("migration/watchdog", this::keepWatch);
    }

    void setTimeout(Duration timeout) {
        this.timeout = timeout.toNanos();
        LockSupport.unpark(thread);
    }

    /** @throws SocketTimeoutException if the step took too long */
    int during(Step step) throws IOException {
        stepBegan = System.nanoTime();
        inStep = true;
        try {
            return step.run();
        } catch (IOException e) {
            throw expired ? new SocketTimeoutException() : e;
        } finally {
            inStep = false;
        }
    }

    /** For use below a buffer, which reads only arrays. */
    InputStream watch(InputStream stream) {
        return new FilterInputStream(stream) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                return during(() -> in.read(into, offset, length));
            }
        };
    }

    /** For use below a buffer, which writes only arrays. */
    OutputStream watch(OutputStream stream) {
        return new FilterOutputStream(stream) {
            @Override
            public void write(byte[] from, int offset, int length) throws IOException {
                for (int done = 0; done < length; ) {
                    int start = offset + done;
                    int count = Math.min(STEP, length - done);
                    done += during(() -> {
                        out.write(from, start, count);
                        return count;
                    });
                }
            }
        };
    }

    /** Closes the socket below TLS, whose own farewell could wait for ever on a stalled link. */
    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            LOG.debug("Cannot close {}", socket, e);
        }
        LockSupport.unpark(thread);
    }

    private void keepWatch() {
        while (!socket.isClosed()) {
            long left = inStep ? timeout - (System.nanoTime() - stepBegan) : timeout;
            if (left > 0) {
                LockSupport.parkNanos(left);
            } else {
                expired = true;
                close();
            }
        }
    }
}
