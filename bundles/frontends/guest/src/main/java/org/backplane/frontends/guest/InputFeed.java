package org.backplane.frontends.guest;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends one command's input. Its thread may be left waiting for a terminal, so nothing ever waits for that thread. */
final class InputFeed {
    private static final Logger LOG = LoggerFactory.getLogger(InputFeed.class);

    /** The guest starts a process for each chunk. */
    private static final int CHUNK_SIZE = 1 << 16;

    private final GuestPort port;
    private final Lock sending = new ReentrantLock();
    private volatile boolean stopped;
    private boolean finished;

    private InputFeed(GuestPort port) {
        this.port = port;
    }

    static InputFeed start(InputStream input, GuestPort port) {
        InputFeed feed = new InputFeed(port);
        Thread.ofPlatform().daemon().name("guest-input").start(() -> feed.copy(input));
        return feed;
    }

    /** Sends no further chunk. It does not wait for the guest to take the one that is under way. */
    void stop() {
        stopped = true;
    }

    /** Tells the guest that the input has ended, unless that has been done. */
    void finish() throws InterruptedException {
        sending.lockInterruptibly();
        try {
            if (!finished) {
                finished = true;
                port.send(new byte[0], 0);
            }
        } finally {
            sending.unlock();
        }
    }

    private void copy(InputStream input) {
        byte[] chunk = new byte[CHUNK_SIZE];
        try {
            int count;
            do {
                count = read(input, chunk);
            } while (count > 0 && send(chunk, count));
            finish();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private boolean send(byte[] chunk, int count) {
        sending.lock();
        try {
            return !stopped && port.send(chunk, count);
        } finally {
            sending.unlock();
        }
    }

    private static int read(InputStream input, byte[] chunk) {
        try {
            return input.read(chunk);
        } catch (IOException e) {
            LOG.warn("a command's input ends early: {}", e.getMessage());
            return -1;
        }
    }
}
