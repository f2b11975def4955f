package org.backplane.benchmarks;

import java.io.IOException;
import java.nio.file.Path;

/** A demo guest in a process of its own, with its console and its emulator's control socket. */
interface LiveGuest extends AutoCloseable {
    /** A process that waits for this guest. */
    interface Migration extends AutoCloseable {
        /** Sends the guest, and returns the downtime in milliseconds that the emulator reports. */
        double send() throws IOException, InterruptedException;

        /** The console at the far end. */
        Prompt arrival();

        @Override
        void close() throws IOException;
    }

    Run run();

    Prompt prompt();

    /** Runs a command at the first prompt, and ends the guest if that fails. */
    default LiveGuest prepare(String command) throws IOException, InterruptedException {
        try {
            prompt().await("# ");
            prompt().run(command);
            return this;
        } catch (Throwable e) {
            close();
            throw e;
        }
    }

    /** Returns when the file is complete and the guest runs. */
    void save(Path file) throws IOException, InterruptedException;

    /** Asks the guest to give up this much of its RAM, and does not wait for it. */
    void inflateBalloon(int mebibytes) throws IOException;

    /** Starts another process, which listens on loopback with TLS and a shared secret. */
    Migration prepareMigration() throws IOException, InterruptedException;

    @Override
    void close() throws IOException;
}
