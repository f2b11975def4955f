package org.backplane.core.gmm;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.config.BadInputException;

/** Which guest physical addresses are RAM, and which are ROM. Up to 3 GiB of RAM starts at 0, and the rest at 4 GiB. */
final class Layout {
    private static final long LOW_LIMIT = 3L << 30;
    private static final long HIGH_BASE = 4L << 30;

    private static final long ROM_BASE = HIGH_BASE - (16 << 20);

    /** See {@link DevicePages}. */
    static final MemoryRange DEVICE_HOMES = new MemoryRange(LOW_LIMIT, ROM_BASE - LOW_LIMIT);

    static final MemoryRange VIDEO_WINDOW = new MemoryRange(0xa_0000, 0x2_0000);

    /** The parts of the video window in which a device answers the CPUs. Like a ROM, one may stand twice. */
    final List<MemoryRange> covers = new CopyOnWriteArrayList<>();

    private final long lowEnd;
    private final long highEnd;

    /** A range stands twice while its device's code is being replaced. */
    private final List<MemoryRange> roms = new CopyOnWriteArrayList<>();

    Layout(long ramSize) {
        this.lowEnd = Math.min(ramSize, LOW_LIMIT);
        this.highEnd = HIGH_BASE + ramSize - lowEnd;
    }

    /** The number of the first page above all RAM and ROM. */
    int end() {
        return Pages.numberOf(highEnd);
    }

    List<MemoryRange> ram() {
        MemoryRange low = new MemoryRange(0, lowEnd);
        return highEnd == HIGH_BASE ? List.of(low) : List.of(low, new MemoryRange(HIGH_BASE, highEnd - HIGH_BASE));
    }

    boolean isRam(long address) {
        return (address >= 0 && address < lowEnd) || (address >= HIGH_BASE && address < highEnd);
    }

    boolean isRam(long address, long size) {
        return size >= 0
                && ((address >= 0 && address <= lowEnd - size) || (address >= HIGH_BASE && address <= highEnd - size));
    }

    boolean isRom(long address) {
        return address >= ROM_BASE && isInAny(roms, address);
    }

    boolean isCovered(long address) {
        return address >= VIDEO_WINDOW.address() && address < VIDEO_WINDOW.end() && isInAny(covers, address);
    }

    /** Whether a page can be kept there. That of a ROM, or of a device's RAM, may arrive before its device does. */
    boolean isMemory(long address) {
        return isRam(address) || (address >= LOW_LIMIT && address < HIGH_BASE);
    }

    /** @throws BadInputException if no ROM can be there */
    void checkRom(MemoryRange rom) {
        if (rom.size() <= 0
                || (rom.address() | rom.size()) % Pages.SIZE != 0
                || rom.address() < ROM_BASE
                || rom.size() > HIGH_BASE - rom.address()) {
            throw new BadInputException("a ROM must be whole pages within the 16M below 4G, not 0x%x bytes at 0x%x"
                    .formatted(rom.size(), rom.address()));
        }
    }

    void addRom(MemoryRange rom) {
        roms.add(rom);
    }

    void removeRom(MemoryRange rom) {
        roms.remove(rom);
    }

    LongStream romPages() {
        return roms.stream()
                .distinct()
                .flatMapToLong(
                        rom -> LongStream.iterate(rom.address(), page -> page < rom.end(), page -> page + Pages.SIZE));
    }

    long romBytes() {
        return roms.stream().distinct().mapToLong(MemoryRange::size).sum();
    }

    /** Calls the action with the numbers of the first and past the last whole page, for each range of RAM in a range. */
    void forWholePagesOfRam(long address, long size, PageRange action) {
        if (address < 0 || address >= highEnd || size <= 0) {
            return;
        }
        long end = address + Math.min(size, highEnd - address);
        for (MemoryRange range : ram()) {
            int from = Pages.numberOf(Math.max(address, range.address()) + Pages.SIZE - 1);
            int to = Pages.numberOf(Math.min(end, range.end()));
            if (from < to) {
                action.accept(from, to);
            }
        }
    }

    private static boolean isInAny(List<MemoryRange> ranges, long address) {
        for (MemoryRange range : ranges) {
            if (address >= range.address() && address < range.end()) {
                return true;
            }
        }
        return false;
    }

    interface PageRange {
        void accept(int from, int to);
    }
}
