package org.backplane.devices.boot;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.display.Screen;
import org.backplane.api.pdm.Offers;

/** Guest RAM as a boot loader sees it: the memory map, and the places below 640 KiB where boot data goes. */
final class BootMemory {
    static final int COMMAND_LINE = 0x8_0000;
    static final int COMMAND_LINE_LIMIT = 0x7fff;

    /** A page for the protocol's main structure. */
    static final int BOOT_INFO = 0x8_8000;

    /** A page for what that structure points to. */
    static final int BOOT_EXTRAS = 0x8_9000;

    static final int GDT = 0x8_a000;
    static final int PAGE_TABLES = 0x8_b000;
    static final int EXTENDED_BIOS_DATA = 0x9_fc00;
    static final int HIGH_MEMORY = 0x10_0000;
    static final long LOW_RAM_LIMIT = 3L << 30;

    private static final int BIOS_AREA = 0xe_0000;
    private static final long RSDP_SIGNATURE = 0x2052_5450_2044_5352L; // "RSD PTR "
    private static final int E820_RAM = 1;
    private static final int E820_RESERVED = 2;
    private static final int PAGE_SIZE = 4096;
    private static final int CHUNK_SIZE = 1 << 20;

    /** An entry of the memory map. All three protocols number its types as the BIOS does. */
    record Region(long address, long size, int type) {
        ByteBuffer putInto(ByteBuffer map) {
            return map.putLong(address).putLong(size).putInt(type);
        }
    }

    private final GuestMemory memory;
    private final List<MemoryRange> ram;
    private final Offers offers;

    BootMemory(GuestMemory memory, List<MemoryRange> ram, Offers offers) {
        this.memory = memory;
        this.ram = ram;
        this.offers = offers;
    }

    static ByteBuffer newPage() {
        return ByteBuffer.allocate(PAGE_SIZE).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** Whether a graphics card is at 0xb8000. It comes out of a reset in mode 3, as a BIOS would leave it. */
    boolean hasTextScreen() {
        return !offers.of(Screen.class).isEmpty();
    }

    /** The end of the RAM below the PCI hole. */
    long lowRamEnd() {
        return ram.stream()
                .mapToLong(MemoryRange::end)
                .filter(end -> end <= LOW_RAM_LIMIT)
                .max()
                .orElse(0);
    }

    List<Region> map() {
        List<Region> map = new ArrayList<>(List.of(
                new Region(0, EXTENDED_BIOS_DATA, E820_RAM),
                new Region(EXTENDED_BIOS_DATA, HIGH_MEMORY - EXTENDED_BIOS_DATA, E820_RESERVED)));
        for (MemoryRange range : ram) {
            long start = Math.max(range.address(), HIGH_MEMORY);
            if (start < range.end()) {
                map.add(new Region(start, range.end() - start, E820_RAM));
            }
        }
        return map;
    }

    /** Where the board has put ACPI's root pointer, or zero. */
    long rsdp() {
        for (long address = BIOS_AREA; address < HIGH_MEMORY; address += 16) {
            if (memory.read(address, Long.BYTES) == RSDP_SIGNATURE) {
                return address;
            }
        }
        return 0;
    }

    void write(long address, ByteBuffer whole) {
        memory.write(address, MemorySegment.ofBuffer(whole.duplicate().clear()));
    }

    void writeText(long address, byte[] text) {
        write(address, ByteBuffer.wrap(Arrays.copyOf(text, text.length + 1)));
    }

    void load(Extent extent) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment chunk = arena.allocate(CHUNK_SIZE);
            MemorySegment zeros = arena.allocate(PAGE_SIZE);
            MemorySegment scratch = arena.allocate(PAGE_SIZE);
            for (long done = 0; done < extent.memorySize(); done += CHUNK_SIZE) {
                int length = (int) Math.min(CHUNK_SIZE, extent.memorySize() - done);
                int stored = Math.clamp(extent.fileSize() - done, 0, length);
                extent.file().fill(chunk.asSlice(0, stored).asByteBuffer(), extent.offset() + done);
                chunk.asSlice(stored, length - stored).fill((byte) 0);
                for (int at = 0; at < length; at += PAGE_SIZE) {
                    MemorySegment page = chunk.asSlice(at, Math.min(PAGE_SIZE, length - at));
                    long address = extent.address() + done + at;
                    // A third of a kernel is zeros, which cost the host nothing for as long as nobody writes them.
                    boolean thereAlready =
                            page.mismatch(zeros) < 0 && memory.read(address, scratch) && scratch.mismatch(zeros) < 0;
                    if (!thereAlready) {
                        memory.write(address, page);
                    }
                }
            }
        }
    }
}
