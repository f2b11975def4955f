package org.backplane.engine.soft.differential;

/** A CPU that we did not write. */
interface Oracle extends AutoCloseable {
    /** Starts a run, which goes on beside the caller until it asks for the {@link #result}. */
    void start(byte[] codePage, Snapshot state);

    Snapshot result();

    @Override
    void close();
}
