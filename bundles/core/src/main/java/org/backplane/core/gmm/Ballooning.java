package org.backplane.core.gmm;

import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.backplane.api.memory.Balloon;
import org.backplane.api.memory.BalloonDriver;
import org.backplane.api.state.StateTree;
import org.backplane.core.gate.Threads;

/** A machine's balloon: the pages in it, the size that is wanted, and the devices that can ask the guest for that. */
public final class Ballooning implements Balloon {
    private static final int MAX_STATISTICS = 64;

    private final GuestRam ram;
    private final PageMap map;
    private final Runnable onFreed;
    private final List<BalloonDriver> drivers = new CopyOnWriteArrayList<>();
    private final Map<String, Long> statistics = new ConcurrentHashMap<>();
    private final AtomicInteger pages = new AtomicInteger();
    private volatile long userTarget;
    private volatile long policyTarget;

    Ballooning(GuestRam ram, Runnable onFreed) {
        this.ram = ram;
        this.map = ram.map;
        this.onFreed = onFreed;
    }

    /** The driver that came last hears of new targets. */
    public void attach(BalloonDriver driver) {
        drivers.add(driver);
    }

    /** Without a driver the guest cannot deflate, so its pages are simply its own again. */
    public void detach(BalloonDriver driver) {
        if (drivers.remove(driver) && drivers.isEmpty()) {
            userTarget = 0;
            policyTarget = 0;
            deflateAll();
        }
    }

    @Override
    public void inflate(long address, long size) {
        change(address, size, (from, to) -> {
            ram.discard(from, to);
            IntStream.range(from, to).forEach(this::add);
        });
    }

    @Override
    public void deflate(long address, long size) {
        change(address, size, this::remove);
    }

    @Override
    public void deflateAll() {
        map.writing(() -> remove(0, map.end()));
        statistics.clear();
    }

    @Override
    public void discard(long address, long size) {
        change(address, size, ram::discard);
    }

    @Override
    public void report(String statistic, long value) {
        if (statistics.size() < MAX_STATISTICS || statistics.containsKey(statistic)) {
            statistics.put(statistic, value);
        }
    }

    boolean hasDriver() {
        return !drivers.isEmpty();
    }

    long bytes() {
        return Pages.bytes(pages.get());
    }

    long target() {
        return Math.max(userTarget, policyTarget);
    }

    long policyTarget() {
        return policyTarget;
    }

    Map<String, Long> statistics() {
        return new TreeMap<>(statistics);
    }

    /** What the user says replaces what the policy has asked for. */
    synchronized void setUserTarget(long bytes) {
        userTarget = bytes;
        setPolicyTarget(0);
    }

    synchronized void setPolicyTarget(long bytes) {
        policyTarget = bytes;
        // A thread of its own takes along whatever the device's code leaves in ThreadLocals.
        drivers.stream()
                .reduce((_, later) -> later)
                .ifPresent(driver -> Threads.callOnNew(ram.tenant.name() + "/balloon", () -> {
                    driver.setTarget(target());
                    return true;
                }));
    }

    /** The targets, and which pages are in the balloon. */
    StateTree save() {
        BitSet inBalloon = new BitSet();
        map.reading(() -> map.forEach(Entry.BALLOONED, inBalloon::set));
        return new StateTree(Map.of("pages", inBalloon.toByteArray(), "user", userTarget, "policy", policyTarget));
    }

    /** Takes what {@link #save} gave, once the RAM is filled. The device keeps its own copy of the target. */
    void load(StateTree saved) {
        BitSet inBalloon = BitSet.valueOf(saved.get("pages", byte[].class));
        userTarget = Math.clamp(saved.get("user", Long.class), 0, ram.settings.size());
        policyTarget = Math.clamp(saved.get("policy", Long.class), 0, ram.settings.size());
        map.writing(() -> {
            remove(0, map.end());
            inBalloon.stream()
                    .filter(number ->
                            ram.layout.isRam(Pages.bytes(number)) && !Entry.has(map.get(number), Entry.CONTENTS))
                    .forEach(this::add);
        });
    }

    void pageTakenBack() {
        pages.decrementAndGet();
    }

    void pagesCleared() {
        pages.set(0);
        statistics.clear();
    }

    private void change(long address, long size, Layout.PageRange action) {
        ram.layout.forWholePagesOfRam(address, size, (from, to) -> map.writing(() -> action.accept(from, to)));
        onFreed.run();
    }

    private void add(int number) {
        if (!Entry.has(map.get(number), Entry.BALLOONED)) {
            map.set(number, map.get(number) | Entry.BALLOONED);
            pages.incrementAndGet();
        }
    }

    private void remove(int from, int to) {
        map.forEach(from, to, Entry.BALLOONED, number -> {
            map.set(number, map.get(number) & ~Entry.BALLOONED);
            pages.decrementAndGet();
        });
    }
}
