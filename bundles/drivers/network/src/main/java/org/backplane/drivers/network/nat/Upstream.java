package org.backplane.drivers.network.nat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The stream from the guest to the host. Position 0 is its SYN, and its FIN takes the position after its last byte. */
final class Upstream {
    private static final int MAX_GAPS = 64;
    private static final long OPEN = Long.MAX_VALUE;

    private final StreamBuffer buffer;

    /** The ranges that have come ahead of their turn, from start to end. They neither touch nor overlap. */
    private final NavigableMap<Long, Long> early = new TreeMap<>();

    private int origin;
    private long complete = 1;
    private long end = OPEN;

    Upstream(StreamBuffer.Budget budget) {
        buffer = new StreamBuffer(budget, 1);
    }

    void begin(int sequenceOfSyn) {
        origin = sequenceOfSyn;
    }

    boolean beganWith(int sequence) {
        return origin == sequence;
    }

    /** The sequence number that is to come next. */
    int expected() {
        return origin + (int) complete + (hasEnded() ? 1 : 0);
    }

    /** How many more bytes it can take. */
    int room() {
        return (int) (buffer.limit() - complete);
    }

    boolean hasEnded() {
        return complete == end;
    }

    boolean holdsData() {
        return buffer.start() < complete;
    }

    /** Takes what fits of a segment, and returns whether all that is known has now come in order. */
    boolean take(int sequence, ByteBuffer data, boolean isLast) {
        long first = complete + (sequence - origin - (int) complete);
        long last = first + data.remaining();
        long from = Math.max(first, complete);
        long to = Math.min(last, Math.min(buffer.limit(), end));
        if (from < to && (from == complete || early.size() < MAX_GAPS)) {
            buffer.put(from, data.slice(data.position() + (int) (from - first), (int) (to - from)));
            note(from, to);
        }
        if (isLast
                && end == OPEN
                && last <= buffer.limit()
                && last >= (early.isEmpty() ? complete : early.lastEntry().getValue())) {
            end = last;
        }
        return last == complete && early.isEmpty();
    }

    /** Writes as much as the host takes now. */
    void drainTo(WritableByteChannel host) throws IOException {
        while (holdsData()) {
            int count = host.write(buffer.window(buffer.start(), complete));
            if (count == 0) {
                return;
            }
            buffer.dropUpTo(buffer.start() + count);
        }
    }

    void discard() {
        buffer.dropUpTo(complete);
    }

    void release() {
        buffer.release();
    }

    private void note(long from, long to) {
        Map.Entry<Long, Long> before = early.floorEntry(from);
        long start = before != null && before.getValue() >= from ? before.getKey() : from;
        Map<Long, Long> joined = early.subMap(start, true, to, true);
        long stop = joined.values().stream().reduce(to, Math::max);
        joined.clear();
        if (start == complete) {
            complete = stop;
        } else {
            early.put(start, stop);
        }
    }
}
