package org.backplane.drivers.network.switching;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import org.backplane.api.network.Frame;
import org.backplane.api.pdm.Task;
import org.jspecify.annotations.Nullable;

/**
 * The frames that wait for one card. A full queue holds back those who send to it, but only while the card keeps up:
 * once its oldest frame has waited for {@link #PATIENCE}, further ones are dropped, and the senders' other traffic flows.
 *
 * @param queue each frame with the time of its arrival
 * @param tasks one for each instance that has this port; there are two while one succeeds the other
 * @param senders the names of the ports that are held back
 */
record Port(
        String name,
        Deque<Map.Entry<Frame, Long>> queue,
        List<Task> tasks,
        Set<String> senders,
        AtomicLong bytes,
        AtomicLong drops) {
    static final Duration PATIENCE = Duration.ofMillis(100);
    static final int FULL_BYTES = 1 << 20;

    /** Flooded frames hold nobody back. The room above {@link #FULL_BYTES} lets ARP pass beside a bulk transfer. */
    static final int FLOODED_BYTES = 2 * FULL_BYTES;

    /** What a frame costs beside its bytes, so that small ones are bounded too. */
    static final int OVERHEAD = 256;

    static Map<String, Object> newParts(String name) {
        return new HashMap<>(Map.of("name", name));
    }

    static Port of(Map<String, Object> map) {
        Parts parts = new Parts(map);
        return new Port(
                parts.get("name", String::new),
                parts.get("queue", ArrayDeque::new),
                parts.get("tasks", ArrayList::new),
                parts.get("senders", HashSet::new),
                parts.get("bytes", AtomicLong::new),
                parts.get("drops", AtomicLong::new));
    }

    void addIfRoom(Frame frame, long now) {
        if (bytes.get() < FLOODED_BYTES) {
            add(frame, now);
        } else {
            drops.incrementAndGet();
        }
    }

    /** See {@link Switch#forward}. */
    long addOrHold(Frame frame, Port sender, long now) {
        if (bytes.get() < FULL_BYTES) {
            add(frame, now);
            return 0;
        }
        long wait = PATIENCE.toNanos() - (now - queue.element().getValue());
        if (wait <= 0) {
            drops.incrementAndGet();
            return 0;
        }
        senders.add(sender.name());
        return wait;
    }

    @Nullable
    Frame first() {
        return queue.isEmpty() ? null : queue.element().getKey();
    }

    void removeFirst() {
        bytes.addAndGet(-(OVERHEAD + queue.remove().getKey().length()));
    }

    boolean hasRoomAgain() {
        return bytes.get() <= FULL_BYTES / 2;
    }

    int size() {
        return queue.size();
    }

    long dropped() {
        return drops.get();
    }

    void wake() {
        tasks.forEach(Task::schedule);
    }

    private void add(Frame frame, long now) {
        queue.add(Map.entry(frame, now));
        bytes.addAndGet(OVERHEAD + frame.length());
        if (queue.size() == 1) {
            wake();
        }
    }
}
