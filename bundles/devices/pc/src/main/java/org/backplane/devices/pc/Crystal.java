package org.backplane.devices.pc;

/** Converts between nanoseconds and the ticks of an oscillator, exactly and without overflow. */
public record Crystal(long hertz) {
    public static final long SECOND = 1_000_000_000;

    /** How many whole ticks fit into a time. */
    public long ticksIn(long nanos) {
        return Math.floorDiv(nanos, SECOND) * hertz + Math.floorMod(nanos, SECOND) * hertz / SECOND;
    }

    /** The shortest time into which that many ticks fit. */
    public long nanosFor(long ticks) {
        return Math.floorDiv(ticks, hertz) * SECOND + Math.ceilDiv(Math.floorMod(ticks, hertz) * SECOND, hertz);
    }
}
