package org.backplane.api.display;

import java.util.Locale;

/** Which ways the clipboard, or dropped files, may pass between host and guest. */
public enum Sharing {
    DISABLED,
    HOST_TO_GUEST,
    GUEST_TO_HOST,
    BIDIRECTIONAL;

    public boolean toGuest() {
        return this == HOST_TO_GUEST || this == BIDIRECTIONAL;
    }

    public boolean toHost() {
        return this == GUEST_TO_HOST || this == BIDIRECTIONAL;
    }

    /** As users write it, such as {@code host-to-guest}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
