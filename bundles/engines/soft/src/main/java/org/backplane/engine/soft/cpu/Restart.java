package org.backplane.engine.soft.cpu;

/** Abandons the current instruction because the code being run may be stale. The main loop runs it again, on its own. */
public final class Restart extends RuntimeException {
    public Restart() {
        super(null, null, false, false);
    }
}
