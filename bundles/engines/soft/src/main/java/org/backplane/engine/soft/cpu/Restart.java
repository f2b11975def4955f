package org.backplane.engine.soft.cpu;

/**
 * Abandons the current instruction because the code being run, or an address that it holds, may be stale. The main loop
 * runs it again, on its own.
 */
public final class Restart extends RuntimeException {
    public Restart() {
        super(null, null, false, false);
    }
}
