package org.backplane.core.gmm;

/** What a {@link PageMap} holds for a page: an id and flags, in one {@code int}. Zero is the zero page. */
final class Entry {
    /** The page is private, and every write monitor knows it to be dirty, so it can be written with no more ado. */
    static final int WRITABLE = 1 << 27;

    /** A CPU wants to hear of writes. */
    static final int WATCHED = 1 << 28;

    /** The contents are still in the map's {@link Backing}. */
    static final int UNLOADED = 1 << 29;

    static final int BALLOONED = 1 << 30;

    private static final int ID = WRITABLE - 1;

    /** The bits that say what is in the page. */
    static final int CONTENTS = ID | UNLOADED;

    private Entry() {}

    /** The host page, or 0. */
    static int id(int entry) {
        return entry & ID;
    }

    static boolean has(int entry, int bits) {
        return (entry & bits) != 0;
    }
}
