package org.backplane.api.pdm;

/** Why a whole machine's state is captured, and so what it means to be built from that state. */
public enum Occasion {
    /** Loaded once, at once, into a new machine of this platform, while the original goes on. */
    FORK,
    /** Loaded at each revert, into the same machine, whose instances of that moment go. */
    SNAPSHOT,
    /** Loaded at each restore from the file, in any process. The original may still run, or be long gone. */
    SAVE,
    /**
     * Loaded in another platform, perhaps more than once, and only one of the two machines goes on. What only one can
     * hold, such as the lock on a disk, is let go of when it is captured, and taken on either side only in
     * {@link Instance#resume}.
     */
    MIGRATION
}
