package org.backplane.api.pdm;

/** How the core treats the instances of a type. Only {@link #AUTO_ATTACH} is for drivers too. */
public enum Trait {
    /**
     * Every machine that names no instance gets one: running machines as soon as the type appears. A driver goes to the
     * first empty LUN of its kind, whose chain takes the type's name as its alias, and leaves with its bundle.
     */
    AUTO_ATTACH,

    /** Part of the board. It may use the machine-wide helpers, and cannot be plugged or unplugged under a guest. */
    TRUSTED,

    /**
     * Part of the interrupt path. Such chips call each other in both directions, so those of a machine share one
     * critical section, which is the last that a thread enters.
     */
    INTERRUPT_PATH,

    /** Hears of suspend and power-off before the drivers of its chains, not after them, so it can flush into them. */
    NOTIFIED_FIRST
}
