package org.backplane.engine.soft.code;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SequencedMap;

/**
 * The bound on the code of all CPUs together, in the units of {@link Tiers#capacity}. At it, those drop theirs that have
 * gone longest without new code: they are idle, or need little and soon have it back.
 */
public final class CodeBudget {
    /** A CPU that holds code. */
    public interface Holder {
        /** Arranges for all its code to be dropped, without waiting. Any thread may call it. */
        void dropCode();
    }

    private final long capacity;
    private final SequencedMap<Holder, Long> held = new LinkedHashMap<>();
    private long total;

    public CodeBudget(long capacity) {
        this.capacity = capacity;
    }

    /** Says how much a CPU holds now. One that holds nothing is forgotten. */
    synchronized void report(Holder holder, long units) {
        Long before = held.remove(holder);
        total += units - (before == null ? 0 : before);
        if (units > 0) {
            held.put(holder, units);
        }
        while (total > capacity) {
            Map.Entry<Holder, Long> eldest = held.pollFirstEntry();
            total -= eldest.getValue();
            eldest.getKey().dropCode();
        }
    }
}
