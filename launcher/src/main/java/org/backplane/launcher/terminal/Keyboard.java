package org.backplane.launcher.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The keys that a user has typed. They are always read, so that Ctrl-C and Ctrl-A work while all else is stuck. */
final class Keyboard {
    static final int END = -1;

    /** No key came in time, or {@link #wake} was called. */
    static final int NONE = -2;

    static final int CTRL_A = 1;
    static final int CTRL_C = 3;
    static final int CTRL_D = 4;

    private static final Logger LOG = LoggerFactory.getLogger(Keyboard.class);

    private final BlockingDeque<Integer> keys = new LinkedBlockingDeque<>();
    private volatile @Nullable Runnable interruption;
    private volatile boolean ended;

    void listenTo(InputStream in) {
        Thread.ofPlatform().daemon().name("keyboard").start(() -> {
            byte[] buffer = new byte[4096];
            try {
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    for (int i = 0; i < count; i++) {
                        press(Byte.toUnsignedInt(buffer[i]));
                    }
                }
            } catch (IOException e) {
                LOG.info("The terminal is gone", e);
            }
            end();
        });
    }

    private void press(int key) {
        Runnable handler = interruption;
        if (key == CTRL_C && handler != null) {
            handler.run();
        } else {
            keys.add(key);
        }
    }

    /** While there is a handler, Ctrl-C runs it and is not a key. */
    void onInterrupt(@Nullable Runnable handler) {
        interruption = handler;
    }

    int take() throws InterruptedException {
        return next(Long.MAX_VALUE, false);
    }

    int next(long timeoutMillis, boolean peek) throws InterruptedException {
        Integer key = keys.poll(timeoutMillis, TimeUnit.MILLISECONDS);
        if (key == null || key == NONE) {
            return NONE;
        }
        if (peek || key == END) {
            keys.addFirst(key);
        }
        return key;
    }

    void wake() {
        keys.add(NONE);
    }

    /** From now on there is only {@link #END}. */
    void end() {
        ended = true;
        keys.addFirst(END);
    }

    boolean hasEnded() {
        return ended;
    }
}
