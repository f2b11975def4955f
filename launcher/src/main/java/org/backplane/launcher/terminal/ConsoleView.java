package org.backplane.launcher.terminal;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.backplane.api.machine.Console;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A machine's console, shown on the screen. Typing never waits for the guest. */
final class ConsoleView implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ConsoleView.class);
    private static final int LAST_KEY = -1;

    private final InputStream output;
    private final BlockingQueue<Integer> typed = new LinkedBlockingQueue<>();
    private final Thread display;
    private volatile boolean ended;

    /** Shows the console from now on. {@code onEnd} runs when it has no more to show. */
    ConsoleView(Console console, OutputStream screen, Runnable onEnd) {
        output = console.openOutput();
        display = Thread.ofPlatform().daemon().name("console output").start(() -> {
            show(screen);
            ended = true;
            onEnd.run();
        });
        Thread.ofPlatform().daemon().name("console input").start(() -> deliver(console.input()));
    }

    private void show(OutputStream screen) {
        try {
            output.transferTo(screen);
        } catch (IOException e) {
            LOG.debug("The console's output stopped", e);
        }
    }

    private void deliver(OutputStream input) {
        try {
            for (int key = typed.take(); key != LAST_KEY; key = typed.take()) {
                input.write(key);
            }
        } catch (IOException | InterruptedException e) {
            LOG.debug("The console takes no more input", e);
        }
    }

    void type(int key) {
        typed.add(key);
    }

    boolean hasEnded() {
        return ended;
    }

    void awaitEnd() throws InterruptedException {
        display.join();
    }

    /** What was typed still reaches the guest. */
    @Override
    public void close() throws IOException {
        typed.add(LAST_KEY);
        output.close();
        try {
            display.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
