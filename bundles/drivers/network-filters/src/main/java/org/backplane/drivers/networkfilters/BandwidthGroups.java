package org.backplane.drivers.networkfilters;

import java.util.HashMap;
import java.util.Map;

/** A platform's bandwidth groups. They hold only the next few milliseconds, so new code simply starts afresh. */
final class BandwidthGroups {
    record Group(Schedule out, Schedule in) {
        Group() {
            this(new Schedule(), new Schedule());
        }
    }

    private record Entry(Group group, int members) {}

    private final Map<String, Entry> entries = new HashMap<>();

    synchronized Group join(String name) {
        return entries.merge(name, new Entry(new Group(), 1), (old, _) -> new Entry(old.group(), old.members() + 1))
                .group();
    }

    synchronized void leave(String name) {
        entries.computeIfPresent(
                name, (_, old) -> old.members() == 1 ? null : new Entry(old.group(), old.members() - 1));
    }
}
