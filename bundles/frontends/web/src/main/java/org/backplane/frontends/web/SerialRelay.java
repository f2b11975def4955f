package org.backplane.frontends.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import org.backplane.api.machine.Console;

/**
 * Joins a machine's console and one viewer. A console makes its guest wait for a slow reader, so this one never is slow:
 * what the viewer has not taken in time is dropped, and the viewer is told how much.
 */
final class SerialRelay implements AutoCloseable {
    static final int MAX_WAITING = 1 << 20;

    private final InputStream fromGuest;
    private final OutputStream toGuest;
    private final ByteArrayOutputStream waiting = new ByteArrayOutputStream();
    private long dropped;
    private boolean ended;

    SerialRelay(Console console) {
        fromGuest = console.openOutput();
        toGuest = console.input();
    }

    /**
     * Returns when either side has ended. The first write is what the console had kept, even if that is nothing, so that
     * a terminal can tell old questions from those that it should answer.
     */
    void run(InputStream fromViewer, OutputStream toViewer) throws IOException {
        byte[] kept = fromGuest.readNBytes(fromGuest.available());
        start("output", this::collect);
        Thread typing = start("input", () -> fromViewer.transferTo(toGuest));
        try {
            toViewer.write(kept);
            for (byte[] output = take(); output.length > 0; output = take()) {
                toViewer.write(output);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        } finally {
            typing.interrupt();
        }
    }

    private Thread start(String job, Callable<?> work) {
        return Thread.ofPlatform()
                .name(Thread.currentThread().getName() + "-" + job)
                .daemon()
                .start(new FutureTask<>(() -> {
                    try (SerialRelay _ = this) {
                        return work.call();
                    }
                }));
    }

    private long collect() throws IOException {
        return fromGuest.transferTo(new OutputStream() {
            @Override
            public void write(int value) {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] data, int offset, int length) {
                add(data, offset, length);
            }
        });
    }

    private synchronized void add(byte[] data, int offset, int length) {
        if (waiting.size() + length > MAX_WAITING) {
            dropped += waiting.size();
            waiting.reset();
        }
        waiting.write(data, offset, length);
        notifyAll();
    }

    /** Empty at the end. */
    private synchronized byte[] take() throws InterruptedException {
        while (waiting.size() == 0 && !ended) {
            wait();
        }
        ByteArrayOutputStream next = new ByteArrayOutputStream();
        if (dropped > 0) {
            next.writeBytes("\r\n[%d bytes skipped]\r\n".formatted(dropped).getBytes(UTF_8));
        }
        next.writeBytes(waiting.toByteArray());
        waiting.reset();
        dropped = 0;
        return next.toByteArray();
    }

    @Override
    public void close() {
        try {
            fromGuest.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        synchronized (this) {
            ended = true;
            notifyAll();
        }
    }
}
