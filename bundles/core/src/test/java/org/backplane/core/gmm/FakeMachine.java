package org.backplane.core.gmm;

import static org.backplane.api.engine.SystemBus.ZERO_PAGE;

import java.lang.foreign.ValueLayout;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.Config;
import org.backplane.api.config.ConfigNode;

/** A machine whose CPU is a TLB and no more: it keeps every host address until it is told to forget it. */
public final class FakeMachine implements Tenant {
    public final GuestRam ram;
    final Dma dma;
    final List<MemoryRange> watchedWrites = new CopyOnWriteArrayList<>();
    volatile boolean stalled;

    private final String name;
    private final Map<Long, Long> readable = new HashMap<>();
    private final Map<Long, Long> writable = new HashMap<>();
    private long requests;

    public FakeMachine(Gmm gmm, String name, String... settings) {
        this.name = name;
        Map<String, String> values =
                ConfigNode.of(name).withSettings(List.of(settings)).values();
        this.ram = gmm.admit(MemorySettings.of(Config.check(name, MemorySettings.KEYS, values)), this);
        this.dma = new Dma(ram);
    }

    long load(long address) {
        return access(address, readable, false, host -> host < 0 ? 0 : Pages.HOST.get(ValueLayout.JAVA_LONG, host));
    }

    void store(long address, long value) {
        access(address, writable, true, host -> {
            Pages.HOST.set(ValueLayout.JAVA_LONG, host, value);
            return 0;
        });
    }

    /** Writes something different to each page of a range, or the same for the same seed. */
    void fill(long address, long size, long seed) {
        for (long offset = 0; offset < size; offset += Pages.SIZE) {
            store(address + offset, seed << 32 | (offset + 1));
        }
    }

    boolean holds(long address, long size, long seed) {
        return LongStream.range(0, size / Pages.SIZE)
                .map(Pages::bytes)
                .allMatch(offset -> load(address + offset) == (seed << 32 | (offset + 1)));
    }

    /** Asks outside the monitor, as a real CPU counts as having forgotten while it is in a call to the bus. */
    private long access(long address, Map<Long, Long> tlb, boolean forWriting, LongUnaryOperator use) {
        long page = address & -Pages.SIZE;
        while (true) {
            long seen;
            synchronized (this) {
                if (tlb.containsKey(page)) {
                    return use.applyAsLong(tlb.get(page) + address - page);
                }
                seen = requests;
            }
            long host = ram.hostAddress(page, forWriting);
            synchronized (this) {
                if (host == ZERO_PAGE) {
                    return use.applyAsLong(host);
                } else if (host < 0) {
                    throw new AssertionError("no RAM at " + address);
                } else if (seen == requests) {
                    tlb.put(page, host);
                }
            }
        }
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public synchronized void forgetHostAddresses(long address, long size) {
        requests++;
        for (Map<Long, Long> tlb : List.of(readable, writable)) {
            if (size == Pages.SIZE) {
                tlb.remove(address);
            } else {
                tlb.keySet().removeIf(page -> page >= address && page - address < size);
            }
        }
    }

    @Override
    public void memoryMapChanged(long address, long size) {
        forgetHostAddresses(address, size);
    }

    @Override
    public void watchedMemoryWritten(long address, long size) {
        watchedWrites.add(new MemoryRange(address, size));
    }

    @Override
    public void setStalled(boolean stall) {
        stalled = stall;
    }

    @Override
    public boolean isRunning() {
        return true;
    }

    @Override
    public void shortageChanged() {}
}
