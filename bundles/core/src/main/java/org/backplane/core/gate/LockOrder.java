package org.backplane.core.gate;

import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.backplane.api.machine.LockReport;

/**
 * Learns in which order a machine's locks are taken, and refuses an order that could deadlock with one seen before. It
 * is on while assertions are, which they are in tests.
 */
public final class LockOrder {
    private final boolean checked;
    private final List<LockRecord> locks = new CopyOnWriteArrayList<>();
    private final Map<LockRecord, Set<LockRecord>> takenAfter = new HashMap<>();

    public LockOrder(boolean checked) {
        this.checked = checked;
    }

    public static LockOrder whileAssertionsAreOn() {
        return new LockOrder(LockOrder.class.desiredAssertionStatus());
    }

    /** Settles the order of two sections before either has been entered. */
    public synchronized void declare(Section outer, Section inner) {
        successors(outer.record()).add(inner.record());
    }

    public List<LockReport> reports() {
        return locks.stream().map(LockRecord::report).toList();
    }

    public boolean isAnyHeldByCurrentThread() {
        return locks.stream().anyMatch(LockRecord::isHeldByCurrentThread);
    }

    boolean isChecked() {
        return checked;
    }

    void add(LockRecord lock) {
        locks.add(lock);
    }

    synchronized void remove(LockRecord lock) {
        locks.remove(lock);
        takenAfter.remove(lock);
        takenAfter.values().forEach(later -> later.remove(lock));
    }

    /** Asks each lock whether it is held, since a ThreadLocal would outlive the machine on the threads of others. */
    void check(LockRecord next) {
        if (next.isHeldByCurrentThread()) {
            return;
        }
        for (LockRecord held : locks) {
            if (held.isHeldByCurrentThread()) {
                learn(held, next);
            }
        }
    }

    private synchronized void learn(LockRecord held, LockRecord next) {
        if (successors(held).contains(next)) {
            return;
        }
        if (leadsTo(next, held, new HashSet<>())) {
            throw new IllegalStateException("lock order: %s is entered inside %s, but elsewhere it comes first"
                    .formatted(next.name(), held.name()));
        }
        successors(held).add(next);
    }

    private boolean leadsTo(LockRecord from, LockRecord to, Set<LockRecord> seen) {
        return from.equals(to)
                || (seen.add(from) && successors(from).stream().anyMatch(next -> leadsTo(next, to, seen)));
    }

    private Set<LockRecord> successors(LockRecord lock) {
        return takenAfter.computeIfAbsent(lock, _ -> new HashSet<>());
    }
}
