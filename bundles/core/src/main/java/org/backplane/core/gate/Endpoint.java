package org.backplane.core.gate;

import org.jspecify.annotations.Nullable;

/**
 * An object of a bundle behind its gate. It outlasts the object: when the code is replaced it is bound anew, inside the
 * section, so a caller that was waiting there reaches the successor.
 */
public final class Endpoint {
    private final Section section;
    private Gate gate;
    private @Nullable Object target;

    public Endpoint(Gate gate, Object target) {
        this.section = gate.section();
        this.gate = gate;
        this.target = target;
    }

    /** Call inside the section, which the new gate must share. */
    public void bind(Gate gate, Object target) {
        this.gate = gate;
        this.target = target;
    }

    /** Lets go of the object, so that a proxy that somebody keeps pins no class loader. */
    public void unbind() {
        target = null;
    }

    /** For proxies: the object, inside its gate, or null outside it. */
    public @Nullable Object enter() {
        section.enter();
        Object entered = target;
        if (entered == null) {
            section.leave();
            return null;
        }
        return gate.admit() ? entered : null;
    }

    /** For proxies. */
    public void fail(Throwable cause) {
        gate.fail(cause);
    }

    /** For proxies. */
    public void leave() {
        gate.leave();
    }
}
