package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.nio.channels.ReadableByteChannel;
import java.util.concurrent.ThreadLocalRandom;
import org.backplane.drivers.network.ip.Ipv4;

/**
 * The stream from the host to the guest, with the fast recovery of RFC 6582. Position 0 is its SYN, and its FIN takes the
 * position after its last byte.
 */
final class Downstream {
    /** Puts a part of the stream into a segment. */
    @FunctionalInterface
    interface Outlet {
        void send(int sequence, int flags, int length, Segment.Data data);
    }

    private static final int LARGEST_SEGMENT = Ipv4.MAX_PAYLOAD - Segment.HEADER_SIZE;
    private static final int DUPLICATES_FOR_A_LOSS = 3;

    private final int origin = ThreadLocalRandom.current().nextInt();
    private final StreamBuffer buffer;
    private final Site site;
    private final Outlet outlet;
    private Pace pace = new Pace(Ipv4.MTU);

    private long acknowledged;
    private long next;
    private long highest;
    private long filled = 1;
    private boolean ended;
    private long guestWindow;
    private int duplicates;
    private long recoveringUpTo;
    private long timedPosition;
    private long timedAt;
    private long deadline = Site.NEVER;

    Downstream(Site site, StreamBuffer.Budget budget, Outlet outlet) {
        this.site = site;
        this.outlet = outlet;
        buffer = new StreamBuffer(budget, 1);
    }

    void setSegmentSize(int size) {
        pace = new Pace(size);
    }

    int segmentSize() {
        return pace.segmentSize();
    }

    /** The sequence number of a segment that carries nothing. It stays within a window that has closed. */
    int sequence() {
        return origin + (int) Math.min(highest, acknowledged + guestWindow);
    }

    /** A number that the guest has seen, and answers with its acknowledgement and its window. */
    int probeSequence() {
        return origin + (int) acknowledged - 1;
    }

    boolean isOpen() {
        return acknowledged > 0;
    }

    boolean isAcknowledgementOfSyn(int number) {
        return highest > 0 && number == origin + 1;
    }

    boolean hasRoom() {
        return filled < buffer.limit();
    }

    /** Whether the guest has all that there is so far. */
    boolean isDelivered() {
        return acknowledged == last();
    }

    /** When {@link #timeOut} is due. */
    long deadline() {
        return deadline;
    }

    /** Reads as much as fits, and returns false at the end of the stream. */
    boolean fillFrom(ReadableByteChannel host) throws IOException {
        while (hasRoom()) {
            int count = host.read(buffer.window(filled, buffer.limit()));
            if (count <= 0) {
                return count == 0;
            }
            filled += count;
        }
        return true;
    }

    void end() {
        ended = true;
    }

    /** @param isBare whether the segment carries nothing else, and so may be a sign of a loss */
    void acknowledge(int number, long window, boolean isBare) {
        long position = acknowledged + (number - origin - (int) acknowledged);
        if (position < acknowledged || position > highest) {
            return;
        }
        if (guestWindow == 0 && window > 0) {
            next = position;
        }
        guestWindow = window;
        if (position > acknowledged) {
            advanceTo(position);
        } else if (isBare
                && window > 0
                && position < highest
                && ++duplicates == DUPLICATES_FOR_A_LOSS
                && position >= recoveringUpTo) {
            pace.lost(highest - position);
            recoveringUpTo = highest;
            sendAgain();
        }
    }

    /** Sends what the windows allow, and returns false if the link was too busy for some of it. */
    boolean transmit() {
        // Each duplicate stands for a segment that has left the network.
        long congestion = pace.window() + (long) duplicates * segmentSize();
        long allowed = isOpen() ? Math.min(last(), acknowledged + Math.min(guestWindow, congestion)) : 1;
        if (isOpen() && allowed == filled) {
            allowed = last();
        }
        while (next < allowed && !site.link().isBusy()) {
            boolean isNew = next == highest;
            next = send(next, allowed);
            highest = Math.max(highest, next);
            if (isNew && timedPosition == 0) {
                timedPosition = next;
                timedAt = site.now();
            }
        }
        if (isDelivered()) {
            deadline = Site.NEVER;
        } else if (deadline == Site.NEVER) {
            deadline = site.now() + pace.timeout();
        }
        return next >= allowed;
    }

    /** Starts again from the first byte that the guest lacks, or asks whether its window is still closed. */
    void timeOut() {
        pace.timedOut(next - acknowledged);
        next = acknowledged;
        recoveringUpTo = 0;
        duplicates = 0;
        timedPosition = 0;
        deadline = Site.NEVER;
        if (isOpen() && guestWindow == 0) {
            outlet.send(probeSequence(), 0, 0, (_, _) -> {});
        }
    }

    void release() {
        buffer.release();
    }

    private long last() {
        return ended ? filled + 1 : filled;
    }

    private void advanceTo(long position) {
        if (timedPosition != 0 && position >= timedPosition) {
            pace.measured(site.now() - timedAt);
            timedPosition = 0;
        }
        pace.acknowledged(position - acknowledged);
        acknowledged = position;
        next = Math.max(next, position);
        duplicates = 0;
        deadline = Site.NEVER;
        buffer.dropUpTo(Math.min(position, filled));
        if (position < recoveringUpTo) {
            sendAgain();
        }
    }

    private void sendAgain() {
        timedPosition = 0;
        send(acknowledged, Math.min(highest, acknowledged + segmentSize()));
    }

    /** Returns the position after the segment. */
    private long send(long from, long limit) {
        if (from == 0) {
            outlet.send(origin, Segment.SYN, 0, (_, _) -> {});
            return 1;
        }
        int length = (int) Math.min(Math.min(limit, filled) - from, LARGEST_SEGMENT - LARGEST_SEGMENT % segmentSize());
        boolean isLast = from + length == filled && limit > filled;
        outlet.send(
                origin + (int) from,
                isLast ? Segment.FIN : Segment.PSH,
                length,
                (frame, offset) -> buffer.get(from, frame, offset, length));
        return from + length + (isLast ? 1 : 0);
    }
}
