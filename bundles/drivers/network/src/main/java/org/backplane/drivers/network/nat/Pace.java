package org.backplane.drivers.network.nat;

import java.time.Duration;

/** How fast to send to the guest: the retransmission timer of RFC 6298, and the congestion window of RFC 5681. */
final class Pace {
    private static final long LEAST_TIMEOUT = Duration.ofMillis(200).toNanos();
    private static final long LONGEST_TIMEOUT = Duration.ofSeconds(20).toNanos();
    private static final int INITIAL_SEGMENTS = 10;
    private static final int LARGEST_WINDOW = 1 << 20;

    private final int segmentSize;
    private long window;
    private long threshold = LARGEST_WINDOW;
    private long roundTrip;
    private long variation;
    private int backOffs;

    Pace(int segmentSize) {
        this.segmentSize = segmentSize;
        window = (long) INITIAL_SEGMENTS * segmentSize;
    }

    int segmentSize() {
        return segmentSize;
    }

    long window() {
        return window;
    }

    long timeout() {
        return Math.min(
                Math.max(roundTrip + 4 * variation, LEAST_TIMEOUT) << Math.min(backOffs, Byte.SIZE), LONGEST_TIMEOUT);
    }

    void measured(long sample) {
        variation = roundTrip == 0 ? sample / 2 : (3 * variation + Math.abs(roundTrip - sample)) / 4;
        roundTrip = roundTrip == 0 ? sample : (7 * roundTrip + sample) / 8;
    }

    void acknowledged(long bytes) {
        backOffs = 0;
        window = Math.min(
                window + (window < threshold ? bytes : Math.ceilDiv(segmentSize * bytes, window)), LARGEST_WINDOW);
    }

    /** The window stays wide enough for the duplicates that report the next loss. */
    void lost(long inFlight) {
        threshold = Math.max(inFlight / 2, 4L * segmentSize);
        window = threshold;
    }

    void timedOut(long inFlight) {
        backOffs++;
        if (inFlight > 0) {
            lost(inFlight);
            window = segmentSize;
        }
    }
}
