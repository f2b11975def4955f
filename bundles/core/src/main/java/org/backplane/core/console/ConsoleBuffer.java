package org.backplane.core.console;

import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.backplane.api.driver.StandardStreams;
import org.backplane.api.machine.Console;
import org.backplane.api.pdm.Task;
import org.backplane.core.gate.Waiting;

/** A machine's console. The machine's side never blocks; the user's side does. */
public final class ConsoleBuffer implements Console {
    private static final int KEPT_OUTPUT = 256 << 10;
    private static final int WAITING_INPUT = 64 << 10;

    /** Less than is kept, so that there is room for a machine's last words however slow a viewer is. */
    private static final int VIEWER_LAG = KEPT_OUTPUT / 2;

    private final byte[] output = new byte[KEPT_OUTPUT];
    private final ByteBuffer input = ByteBuffer.allocate(WAITING_INPUT).limit(0);
    private final List<Viewer> viewers = new ArrayList<>();
    private final List<Task> listeners = new CopyOnWriteArrayList<>();
    private long written;
    private int allowedLag = VIEWER_LAG;
    private boolean writerWaits;
    private boolean ended;

    /** See {@link StandardStreams#write}. */
    public synchronized int write(byte[] data, int offset, int length) {
        Objects.checkFromIndexSize(offset, length, data.length);
        int count = viewers.isEmpty() ? length : Math.clamp(allowedLag - lag(), 0, length);
        for (int i = 0; i < count; i++) {
            output[(int) (written++ % KEPT_OUTPUT)] = data[offset + i];
        }
        writerWaits |= count < length;
        notifyAll();
        return count;
    }

    public synchronized int peek(byte[] into) {
        int count = Math.min(into.length, input.remaining());
        input.get(input.position(), into, 0, count);
        return count;
    }

    public synchronized void consume(int count) {
        input.position(input.position() + Objects.checkIndex(count, input.remaining() + 1));
        notifyAll();
    }

    public void addListener(Task listener) {
        listeners.add(listener);
        listener.schedule();
    }

    public void removeListener(Task listener) {
        listeners.remove(listener);
    }

    /** The machine is about to go off: make room for what its devices still hold. */
    public synchronized void makeRoom() {
        allowedLag = KEPT_OUTPUT;
        wakeWriter();
    }

    public synchronized void end() {
        ended = true;
        notifyAll();
    }

    public synchronized boolean isDrained() {
        return lag() == 0;
    }

    /** Waits until the viewers have read everything, or have read nothing for {@code stall}. */
    public synchronized void awaitDrained(Duration stall) {
        long before;
        do {
            before = lag();
        } while (before > 0 && awaitLagBelow(before, stall));
    }

    @Override
    public synchronized InputStream openOutput() {
        Viewer viewer = new Viewer(Math.max(0, written - KEPT_OUTPUT));
        viewers.add(viewer);
        return viewer;
    }

    @Override
    public OutputStream input() {
        return new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                type(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] data, int offset, int length) throws IOException {
                type(data, offset, length);
            }
        };
    }

    private synchronized void type(byte[] data, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, data.length);
        for (int done = 0, count; done < length; done += count) {
            while (!ended && input.remaining() == WAITING_INPUT) {
                awaitChange();
            }
            if (ended) {
                throw new IOException("the machine is off");
            }
            count = Math.min(length - done, WAITING_INPUT - input.remaining());
            input.compact().put(data, offset + done, count).flip();
            listeners.forEach(Task::schedule);
        }
    }

    private long lag() {
        long lag = 0;
        for (Viewer viewer : viewers) {
            lag = Math.max(lag, written - viewer.position);
        }
        return lag;
    }

    private void wakeWriter() {
        if (writerWaits) {
            writerWaits = false;
            listeners.forEach(Task::schedule);
        }
        notifyAll();
    }

    private boolean awaitLagBelow(long limit, Duration timeout) {
        return Waiting.upTo(timeout, nanos -> {
            long end = System.nanoTime() + nanos;
            while (lag() >= limit && end - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(this, end - System.nanoTime());
            }
            return lag() < limit;
        });
    }

    @SuppressWarnings("WaitNotInLoop") // The callers loop.
    private void awaitChange() throws InterruptedIOException {
        try {
            wait();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted while waiting for the console");
        }
    }

    private final class Viewer extends InputStream {
        private long position;
        private boolean closed;

        Viewer(long position) {
            this.position = position;
        }

        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            Objects.checkFromIndexSize(offset, length, into.length);
            synchronized (ConsoleBuffer.this) {
                while (length > 0 && position == written && !ended && !closed) {
                    awaitChange();
                }
                int count = Math.min(length, available());
                for (int i = 0; i < count; i++) {
                    into[offset + i] = output[(int) (position++ % KEPT_OUTPUT)];
                }
                wakeWriter();
                return count == 0 && length > 0 ? -1 : count;
            }
        }

        @Override
        public int available() {
            synchronized (ConsoleBuffer.this) {
                return closed ? 0 : (int) (written - position);
            }
        }

        @Override
        public void close() {
            synchronized (ConsoleBuffer.this) {
                closed = true;
                viewers.remove(this);
                wakeWriter();
            }
        }
    }
}
