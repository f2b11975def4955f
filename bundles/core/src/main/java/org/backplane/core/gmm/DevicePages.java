package org.backplane.core.gmm;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;
import org.backplane.api.config.Sizes;

/**
 * Where a machine keeps the RAM of its devices, and where its CPUs find it. Each block has a <em>home</em> in the
 * machine's map, among the addresses below 4 GiB at which there is never RAM. It stays there wherever the guest puts the
 * BAR, so that images, files and migration treat its pages as any others. Only what CPUs ask and hear is translated.
 */
public final class DevicePages {
    /** A block that the CPUs see. */
    record Window(long address, MemoryRange home) {}

    /** Tells the CPUs about a range of their addresses. */
    interface News {
        void tell(long address, long size);
    }

    private final GuestRam ram;

    /** A block stands twice while its device's code is being replaced. So does its window, for a moment. */
    private final List<DeviceBlock> blocks = new CopyOnWriteArrayList<>();

    private final List<Window> windows = new CopyOnWriteArrayList<>();
    private volatile boolean keepsUnclaimed;

    DevicePages(GuestRam ram) {
        this.ram = ram;
    }

    /** While stored devices take the place of the present ones, pages may be there before their device is. */
    public void keepUnclaimed() {
        keepsUnclaimed = true;
    }

    public void freeUnclaimed() {
        keepsUnclaimed = false;
        freeUnclaimed(Layout.DEVICE_HOMES);
    }

    /**
     * Gives a new block the home of its namesake, or else a free one.
     *
     * @throws BadInputException if there is none
     */
    synchronized void add(DeviceBlock block) {
        block.moveTo(blocks.stream()
                .filter(block::isLike)
                .map(DeviceBlock::home)
                .findFirst()
                .orElseGet(() -> freeHome(block.size())));
        blocks.add(block);
    }

    void remove(DeviceBlock block) {
        if (blocks.remove(block) && !keepsUnclaimed) {
            freeUnclaimed(block.home());
        }
    }

    long bytes() {
        return blocks.stream()
                .map(DeviceBlock::home)
                .distinct()
                .mapToLong(MemoryRange::size)
                .sum();
    }

    void open(Window window) {
        ram.map.writing(() -> {
            windows.add(window);
            ram.tenant.memoryMapChanged(window.address(), window.home().size());
        });
    }

    void close(Window window) {
        PageMap map = ram.map;
        map.writing(() -> {
            windows.remove(window);
            map.forEach(
                    Pages.numberOf(window.home().address()),
                    Pages.numberOf(window.home().end()),
                    Entry.WATCHED,
                    number -> map.set(number, map.get(number) & ~Entry.WATCHED));
            ram.tenant.memoryMapChanged(window.address(), window.home().size());
        });
    }

    /** Where the map has what a CPU sees at an address, or -1. */
    long homeOf(long address) {
        for (Window window : windows) {
            long offset = address - window.address();
            if (offset >= 0 && offset < window.home().size()) {
                return window.home().address() + offset;
            }
        }
        return -1;
    }

    /** Passes on news of a range of the map, at the addresses by which the CPUs know it. Call with either lock. */
    void translate(long address, long size, News news) {
        if (address < Layout.DEVICE_HOMES.address() || address + size > Layout.DEVICE_HOMES.end()) {
            news.tell(address, size);
        }
        if (windows.isEmpty() || address + size <= Layout.DEVICE_HOMES.address()) {
            return;
        }
        for (Window window : windows) {
            long from = Math.max(address, window.home().address());
            long to = Math.min(address + size, window.home().end());
            if (from < to) {
                news.tell(window.address() + from - window.home().address(), to - from);
            }
        }
    }

    private MemoryRange freeHome(long size) {
        MemoryRange all = Layout.DEVICE_HOMES;
        return LongStream.iterate(all.address(), home -> home + size <= all.end(), home -> home + size)
                .filter(home -> !isClaimed(home, size))
                .mapToObj(home -> new MemoryRange(home, size))
                .findFirst()
                .orElseThrow(() -> new BadInputException(
                        "there is no room for its %s of RAM, since a machine's devices may have %s in all; give it less"
                                .formatted(Sizes.format(size), Sizes.format(all.size()))));
    }

    private boolean isClaimed(long address, long size) {
        return blocks.stream()
                .map(DeviceBlock::home)
                .anyMatch(home -> address < home.end() && home.address() < address + size);
    }

    private void freeUnclaimed(MemoryRange range) {
        ram.map.writing(() -> ram.map.forEach(
                Pages.numberOf(range.address()), Pages.numberOf(range.end()), Entry.CONTENTS, number -> {
                    if (!isClaimed(Pages.bytes(number), Pages.SIZE)) {
                        ram.discard(number, number + 1);
                    }
                }));
    }
}
