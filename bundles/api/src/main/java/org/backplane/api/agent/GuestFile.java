package org.backplane.api.agent;

import java.time.Instant;

/**
 * An entry of a folder in the guest.
 *
 * @param name bytes that are not UTF-8 show as U+FFFD
 * @param permissions as {@code chmod} takes them, such as {@code 0755}
 */
public record GuestFile(String name, Kind kind, long size, int permissions, Instant modified) {
    /** What an entry is. Links are not followed. */
    public enum Kind {
        FILE,
        FOLDER,
        LINK,
        OTHER
    }
}
