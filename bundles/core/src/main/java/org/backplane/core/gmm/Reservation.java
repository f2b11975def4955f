package org.backplane.core.gmm;

/**
 * The most that a machine can need, in bytes.
 *
 * @param base its RAM
 * @param shadow the tables that track its pages
 * @param fixed its devices' ROM and RAM
 */
record Reservation(long base, long shadow, long fixed) {
    /** An entry in the machine's map, and a reference count in the pool. */
    private static final int TRACKING_BYTES_PER_PAGE = 2 * Integer.BYTES;

    static Reservation of(MemorySettings settings, long fixedBytes) {
        return new Reservation(settings.size(), settings.size() / Pages.SIZE * TRACKING_BYTES_PER_PAGE, fixedBytes);
    }

    static Reservation of(GuestRam ram) {
        return of(ram.settings, ram.fixedBytes());
    }

    long total() {
        return base + shadow + fixed;
    }
}
