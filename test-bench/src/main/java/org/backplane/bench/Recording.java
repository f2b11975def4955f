package org.backplane.bench;

import java.util.ArrayList;
import java.util.List;

/** Events from any thread, kept until the test takes them. */
final class Recording<T> {
    private final List<T> events = new ArrayList<>();

    synchronized void add(T event) {
        events.add(event);
    }

    synchronized List<T> take() {
        List<T> taken = List.copyOf(events);
        events.clear();
        return taken;
    }
}
