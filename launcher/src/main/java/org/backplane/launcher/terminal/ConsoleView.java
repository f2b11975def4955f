package org.backplane.launcher.terminal;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.backplane.frontends.common.ConsoleLink;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A machine's console on the screen. Typing never waits for the guest, nor the guest for a view that is hidden. */
final class ConsoleView implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ConsoleView.class);
    private static final int LAST_KEY = -1;
    private static final int KEPT_WHILE_HIDDEN = 256 << 10;

    /** DECAWM. A BIOS turns line wrapping off, and nothing in the guest turns it on again. */
    private static final String WRAP_OFF = "\033[?7l";

    private static final String WRAP_ON = "\033[?7h";

    private final String machine;
    private final ConsoleLink console;
    private final PrintStream screen;
    private final BlockingQueue<Integer> typed = new LinkedBlockingQueue<>();
    private final ByteArrayOutputStream unseen = new ByteArrayOutputStream();
    private final Thread display;
    private boolean visible;

    /** How much of {@link #WRAP_OFF} has just been seen. It stays at all of it. */
    private int wrapOffSeen;

    private volatile boolean ended;

    /** A view that starts hidden. {@code onEnd} runs when the console has no more output. */
    ConsoleView(String machine, ConsoleLink console, PrintStream screen, Runnable onEnd) {
        this.machine = machine;
        this.console = console;
        this.screen = screen;
        display = Thread.ofPlatform().daemon().name("console output").start(() -> {
            relayOutput();
            ended = true;
            onEnd.run();
        });
        Thread.ofPlatform().daemon().name("console input").start(this::relayInput);
    }

    private void relayOutput() {
        byte[] buffer = new byte[8192];
        try {
            for (int count; (count = console.output().read(buffer)) >= 0; ) {
                print(buffer, count);
            }
        } catch (IOException e) {
            LOG.debug("The console's output stopped", e);
        }
    }

    private synchronized void print(byte[] data, int count) {
        for (int index = 0; index < count && wrapOffSeen < WRAP_OFF.length(); index++) {
            int from = data[index] == WRAP_OFF.charAt(0) ? 0 : wrapOffSeen;
            wrapOffSeen = data[index] == WRAP_OFF.charAt(from) ? from + 1 : 0;
        }
        if (visible) {
            screen.write(data, 0, count);
            return;
        }
        if (unseen.size() > 2 * KEPT_WHILE_HIDDEN) {
            byte[] all = unseen.toByteArray();
            unseen.reset();
            unseen.write(all, all.length - KEPT_WHILE_HIDDEN, KEPT_WHILE_HIDDEN);
        }
        unseen.write(data, 0, count);
    }

    private void relayInput() {
        try {
            for (int key = typed.take(); key != LAST_KEY; key = typed.take()) {
                console.input().write(key);
            }
        } catch (IOException | InterruptedException e) {
            LOG.debug("The console takes no more input", e);
        }
    }

    String machine() {
        return machine;
    }

    synchronized void show() {
        screen.writeBytes(unseen.toByteArray());
        unseen.reset();
        visible = true;
    }

    synchronized void hide() {
        restoreWrapping();
        visible = false;
    }

    private synchronized void restoreWrapping() {
        if (visible && wrapOffSeen == WRAP_OFF.length()) {
            screen.print(WRAP_ON);
            screen.flush();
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

    @Override
    public void close() throws IOException {
        restoreWrapping();
        typed.add(LAST_KEY);
        console.close();
    }
}
