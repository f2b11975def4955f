package org.backplane.drivers.networkfilters;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * The time of one direction of a link, which senders book in slices. Each books its next slice only when its last has come,
 * so those that have frames take turns, whatever the sizes of these, and the others cost nothing.
 */
final class Schedule {
    static final long SLICE = Duration.ofMillis(4).toNanos();

    /** How much unused time may be made up for. It is also how late a timer may be without lowering the rate. */
    static final long BURST = Duration.ofMillis(20).toNanos();

    /** The latest that any sender has seen. Their clocks run alike, but start and stop with their machines. */
    private long time;

    private long bookedUntil = -BURST;

    /** One sender's use of the schedule. */
    final class Seat {
        private final LongSupplier clock;
        private long offset = Long.MIN_VALUE;

        Seat(LongSupplier clock) {
            this.clock = clock;
        }

        /** Returns when the slice begins, on the sender's clock. That may be in the past. */
        long book() {
            synchronized (Schedule.this) {
                long now = clock.getAsLong();
                offset = Math.max(offset, time - now);
                time = now + offset;
                long start = Math.max(bookedUntil, time - BURST);
                bookedUntil = start + SLICE;
                return start - offset;
            }
        }
    }
}
