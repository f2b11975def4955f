package org.backplane.drivers.networkfilters;

import java.util.ArrayList;
import java.util.List;
import org.backplane.api.network.Frame;
import org.backplane.api.state.State;

/** A queue of frames, each with a time. */
final class HeldFrames implements State {
    /** What a frame costs beside its bytes, so that small ones are bounded too. */
    private static final int OVERHEAD = 64;

    record Held(long time, Frame frame) {}

    private final List<Held> frames = new ArrayList<>();
    private transient long bytes;

    /** Puts a frame before those with a later time. */
    void add(long time, Frame frame) {
        int place = frames.size();
        while (place > 0 && frames.get(place - 1).time() > time) {
            place--;
        }
        frames.add(place, new Held(time, frame));
        bytes += cost(frame);
    }

    /** For times that may go back, as the host's do. */
    void addLast(long time, Frame frame) {
        frames.add(new Held(time, frame));
        bytes += cost(frame);
    }

    Held first() {
        return frames.getFirst();
    }

    void removeFirst() {
        bytes -= cost(frames.removeFirst().frame());
    }

    List<Held> removeAll() {
        List<Held> all = List.copyOf(frames);
        frames.clear();
        bytes = 0;
        return all;
    }

    boolean isEmpty() {
        return frames.isEmpty();
    }

    int count() {
        return frames.size();
    }

    /** The memory that they take. */
    long bytes() {
        return bytes;
    }

    void restored() {
        bytes = frames.stream().mapToLong(held -> cost(held.frame())).sum();
    }

    private static long cost(Frame frame) {
        return (long) OVERHEAD + frame.length();
    }
}
