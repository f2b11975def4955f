package org.backplane.api.input;

import org.osgi.annotation.versioning.ConsumerType;

/**
 * A mouse or a tablet, which its device {@linkplain org.backplane.api.pdm.InstanceContext#offer offers}. Each method
 * returns false if the device cannot do that, or if the guest does not listen to it.
 */
@ConsumerType
public interface Pointer {
    /** The coordinate of the right and the bottom edge. */
    int MAX = 0xffff;

    int LEFT = 1;
    int RIGHT = 2;
    int MIDDLE = 4;

    /** Points at a place on the area that all monitors span, from 0 to {@link #MAX}. */
    default boolean moveTo(int x, int y) {
        return false;
    }

    /** Moves to the right and down, in pixels. */
    default boolean moveBy(int x, int y) {
        return false;
    }

    /**
     * Says which buttons are down.
     *
     * @param wheel notches away from the user
     */
    default boolean press(int buttons, int wheel) {
        return false;
    }

    /** Whether the guest has yet to read a move or a press. */
    default boolean hasUnread() {
        return false;
    }
}
