package org.backplane.core.bus;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The ports or the physical addresses of a machine. An access takes no lock but that of the device that answers. */
public final class AddressSpace {
    /**
     * A region at an address.
     *
     * @param fixed whether the configuration put it there; what the guest places hides nothing that is fixed
     */
    public record Mapping(String owner, long first, Region region, boolean fixed) {
        long end() {
            return first + region.size();
        }

        boolean overlaps(Mapping other) {
            return first < other.end() && other.first < end();
        }
    }

    private final List<Mapping> mappings = new ArrayList<>();
    private final Map<Mapping, Consumer<Boolean>> observers = new HashMap<>();

    /** Sorted, and without the mappings that earlier ones hide. */
    private volatile Mapping[] visible = {};

    public synchronized void add(Mapping mapping) {
        mappings.add(mapping);
        publish();
    }

    /** Adds a mapping whose owner hears whenever it comes into view or goes out of it. */
    public synchronized void add(Mapping mapping, Consumer<Boolean> onVisibility) {
        observers.put(mapping, onVisibility);
        add(mapping);
    }

    public synchronized void remove(Mapping mapping) {
        mappings.remove(mapping);
        publish();
        observers.remove(mapping);
    }

    /** The other device whose fixed range a mapping would overlap. */
    synchronized Optional<String> rivalOf(Mapping wanted) {
        return mappings.stream()
                .filter(other -> other.fixed && other.overlaps(wanted) && !other.owner.equals(wanted.owner))
                .map(Mapping::owner)
                .findFirst();
    }

    public long read(long address, int size) {
        while (true) {
            Mapping[] table = visible;
            Mapping mapping = find(table, address);
            if (mapping == null) {
                return Region.allOnes(size);
            }
            Region region = mapping.region;
            long offset = address - mapping.first;
            if (size > region.reach() - offset) {
                int inside = (int) (region.reach() - offset);
                return read(address, inside) | read(address + inside, size - inside) << (Byte.SIZE * inside);
            }
            if (region.gate().enterForGuest()) {
                try {
                    return region.read(offset, size);
                } finally {
                    region.gate().leave();
                }
            }
            if (isCurrent(table)) {
                return Region.allOnes(size);
            }
        }
    }

    public void write(long address, int size, long value) {
        while (true) {
            Mapping[] table = visible;
            Mapping mapping = find(table, address);
            if (mapping == null) {
                return;
            }
            Region region = mapping.region;
            long offset = address - mapping.first;
            if (size > region.reach() - offset) {
                int inside = (int) (region.reach() - offset);
                write(address, inside, value);
                write(address + inside, size - inside, value >>> (Byte.SIZE * inside));
                return;
            }
            if (region.gate().enterForGuest()) {
                try {
                    region.write(offset, size, value);
                    return;
                } finally {
                    region.gate().leave();
                }
            }
            if (isCurrent(table)) {
                return;
            }
        }
    }

    /** If not, the gate that refused an access may have closed for a successor, and the access is tried again. */
    @SuppressWarnings("ReferenceEquality") // Each change publishes a new array.
    private boolean isCurrent(Mapping[] table) {
        return table == visible;
    }

    private static @Nullable Mapping find(Mapping[] table, long address) {
        int low = 0;
        int high = table.length;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (table[middle].first <= address) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low > 0 && address < table[low - 1].end() ? table[low - 1] : null;
    }

    private void publish() {
        List<Mapping> shown = new ArrayList<>();
        for (boolean fixed : new boolean[] {true, false}) {
            for (Mapping mapping : mappings) {
                if (mapping.fixed == fixed && !overlapsAny(mapping, shown)) {
                    shown.add(mapping);
                }
            }
        }
        shown.sort(Comparator.comparingLong(Mapping::first));
        List<Mapping> before = Arrays.asList(visible);
        visible = shown.toArray(new Mapping[0]);
        // In this order, a successor's mapping leaves no gap.
        tellObservers(shown, before, true);
        tellObservers(before, shown, false);
    }

    private void tellObservers(List<Mapping> among, List<Mapping> except, boolean isVisible) {
        observers.forEach((mapping, observer) -> {
            if (among.contains(mapping) && !except.contains(mapping)) {
                observer.accept(isVisible);
            }
        });
    }

    private static boolean overlapsAny(Mapping mapping, List<Mapping> others) {
        for (Mapping other : others) {
            if (mapping.overlaps(other)) {
                return true;
            }
        }
        return false;
    }
}
