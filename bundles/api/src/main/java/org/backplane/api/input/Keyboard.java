package org.backplane.api.input;

import org.osgi.annotation.versioning.ConsumerType;

/** A keyboard, which its device {@linkplain org.backplane.api.pdm.InstanceContext#offer offers}. */
@ConsumerType
public interface Keyboard {
    /** Whether the guest listens to it. */
    boolean isActive();

    /**
     * Presses or lets go of a key. Pressing one that is down repeats it.
     *
     * @param usage the key's number on the keyboard page of USB's HID usage tables, such as 4 for A
     * @return false if the guest has yet to read earlier keys, so that there is no room. A key that the keyboard lacks is
     *     taken, and does nothing.
     */
    boolean key(int usage, boolean down);

    /** Whether the guest has yet to read a key. */
    default boolean hasUnread() {
        return false;
    }
}
