package org.backplane.core.gmm;

import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.DeviceRam;
import org.backplane.core.bus.Resource;
import org.backplane.core.state.StateException;
import org.jspecify.annotations.Nullable;

/** The RAM behind one BAR. Its pages belong to the machine; all that it saves is their {@linkplain DevicePages home}. */
public final class DeviceBlock implements DeviceRam, Resource {
    private static final long MAX_SIZE = 512 << 20;

    private final GuestRam ram;
    private final String name;
    private final long size;
    private final LongSupplier bar;
    private final Dma dma;

    private volatile MemoryRange home;
    private volatile boolean released;
    private DevicePages.@Nullable Window window;
    private @Nullable WriteMonitor monitor;

    /**
     * @param name the same in the device's successor, and in no other block of the machine
     * @param bar reads the address in the BAR
     * @throws BadInputException if the machine has no room for it
     */
    public DeviceBlock(GuestRam ram, String name, long size, LongSupplier bar) {
        if (Long.bitCount(size) != 1 || size < PAGE_SIZE || size > MAX_SIZE) {
            throw new IllegalArgumentException(
                    "the size of a device's RAM must be a power of two from 4K to 512M, not " + size);
        }
        this.ram = ram;
        this.name = name;
        this.size = size;
        this.bar = bar;
        this.home = new MemoryRange(0, 0);
        this.dma = new Dma(ram, (address, _) -> !released && contains(address - home.address(), 1));
        ram.devicePages.add(this);
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public long address() {
        return bar.getAsLong();
    }

    @Override
    public boolean contains(long offset, long length) {
        return offset >= 0 && length >= 0 && offset <= size - length;
    }

    @Override
    public boolean read(long offset, MemorySegment into) {
        return dma.read(inMap(offset), into);
    }

    @Override
    public boolean write(long offset, MemorySegment from) {
        return dma.write(inMap(offset), from);
    }

    @Override
    public long read(long offset, int length) {
        return dma.read(inMap(offset), length);
    }

    @Override
    public void write(long offset, int length, long value) {
        dma.write(inMap(offset), length, value);
    }

    @Override
    public void clear(long offset, long length) {
        if (released || !contains(offset, 1) || length <= 0) {
            return;
        }
        long end = offset + Math.min(length, size - offset);
        long firstWhole = Math.min(end, (offset + PAGE_SIZE - 1) & -PAGE_SIZE);
        long lastWhole = Math.max(firstWhole, end & -PAGE_SIZE);
        write(offset, MemorySegment.ofArray(new byte[(int) (firstWhole - offset)]));
        write(lastWhole, MemorySegment.ofArray(new byte[(int) (end - lastWhole)]));
        ram.map.writing(() ->
                ram.discard(Pages.numberOf(home.address() + firstWhole), Pages.numberOf(home.address() + lastWhole)));
    }

    @Override
    public synchronized BitSet takeDirty() {
        if (monitor != null) {
            return monitor.takeDirty();
        }
        BitSet all = new BitSet();
        if (!released) {
            monitor = ram.monitorWrites(Pages.numberOf(home.address()), Pages.numberOf(home.end()));
            all = monitor.takeDirty();
        }
        all.set(0, Pages.numberOf(size));
        return all;
    }

    @Override
    public synchronized void stopTracking() {
        if (monitor != null) {
            monitor.close();
            monitor = null;
        }
    }

    /** Lets the CPUs reach the pages directly, at an address. */
    public synchronized void show(long address) {
        hide();
        window = new DevicePages.Window(address, home);
        ram.devicePages.open(window);
    }

    public synchronized void hide() {
        if (window != null) {
            ram.devicePages.close(window);
            window = null;
        }
    }

    @Override
    public Optional<Object> save() {
        return Optional.of(home.address());
    }

    @Override
    public void load(Object stored) {
        MemoryRange all = Layout.DEVICE_HOMES;
        if (!(stored instanceof Long address)
                || address % size != 0
                || address < all.address()
                || address > all.end() - size) {
            throw new StateException("its %s of RAM cannot be kept at %s".formatted(Sizes.format(size), stored));
        }
        moveTo(new MemoryRange(address, size));
    }

    @Override
    public void release() {
        released = true;
        stopTracking();
        hide();
        ram.devicePages.remove(this);
    }

    MemoryRange home() {
        return home;
    }

    void moveTo(MemoryRange newHome) {
        stopTracking();
        home = newHome;
    }

    boolean isLike(DeviceBlock other) {
        return name.equals(other.name) && size == other.size;
    }

    /** An offset beyond the ends becomes an address that nothing reaches. */
    private long inMap(long offset) {
        return offset >= 0 && offset < size ? home.address() + offset : Long.MIN_VALUE;
    }
}
