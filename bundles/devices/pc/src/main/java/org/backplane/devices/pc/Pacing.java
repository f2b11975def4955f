package org.backplane.devices.pc;

/** Keeps a guest from occupying a thread of the host with a periodic timer that is absurdly fast. */
public final class Pacing {
    /** The ticks of a periodic timer that come closer together than this, in nanoseconds, make one interrupt. */
    public static final long SHORTEST_PERIOD = 50_000;

    private Pacing() {}

    /** When to raise the next interrupt of a periodic timer that has just raised one. */
    public static long nextInterrupt(long now, long nextTick, long period) {
        return period < SHORTEST_PERIOD ? now + SHORTEST_PERIOD : nextTick;
    }
}
