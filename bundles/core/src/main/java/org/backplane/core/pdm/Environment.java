package org.backplane.core.pdm;

import org.backplane.core.gate.Threads;

/** What a machine takes from the world around it. The defaults are for real machines; a test bench has its own. */
public interface Environment {
    Environment REAL = new Environment() {};

    default long nanoTime() {
        return System.nanoTime();
    }

    /** If not, no CPU runs, and the machine's owner runs the dispatcher's jobs. */
    default boolean runsThreads() {
        return true;
    }

    /** Does something that a callback has asked for, outside that callback. */
    default void defer(String name, Runnable request) {
        Threads.start(name, request);
    }

    /** The CPU on whose behalf a thread acts that is no CPU's. */
    default int actingCpu() {
        return 0;
    }

    default void guestMistake(String message) {}

    default void instanceFailed(String name, Throwable cause) {}
}
