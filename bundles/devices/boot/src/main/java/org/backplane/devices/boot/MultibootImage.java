package org.backplane.devices.boot;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.CpuState;

/** A kernel that follows the Multiboot Specification 0.6.96. The initrd is its one module. No video mode is set. */
record MultibootImage(String name, List<Extent> extents, long entry) implements Kernel {
    private static final int HEADER_MAGIC = 0x1bad_b002;
    private static final int BOOTLOADER_MAGIC = 0x2bad_b002;
    private static final int SEARCH_LIMIT = 8192;
    private static final int UNKNOWN_REQUIREMENTS = 0xfff8;
    private static final int HAS_ADDRESSES = 1 << 16;

    private static final int INFO_MEMORY = 1;
    private static final int INFO_CMDLINE = 1 << 2;
    private static final int INFO_MODS = 1 << 3;
    private static final int INFO_MEM_MAP = 1 << 6;
    private static final int INFO_BOOT_LOADER_NAME = 1 << 9;

    // Where things lie in the page of extras, which starts with the module's entry.
    private static final int EMPTY_STRING = 0x10;
    private static final int LOADER_NAME = 0x20;
    private static final int MEMORY_MAP = 0x40;
    private static final int MAP_ENTRY_SIZE = 20;

    static Optional<Kernel> find(ImageFile file) {
        ByteBuffer start = file.read(0, (int) Math.min(file.size(), SEARCH_LIMIT));
        for (int at = 0; at + 12 <= start.limit(); at += Integer.BYTES) {
            int flags = start.getInt(at + 4);
            if (start.getInt(at) == HEADER_MAGIC && HEADER_MAGIC + flags + start.getInt(at + 8) == 0) {
                return Optional.of(read(file, at, flags));
            }
        }
        return Optional.empty();
    }

    private static MultibootImage read(ImageFile file, int headerOffset, int flags) {
        String name = String.valueOf(file.path().getFileName());
        if ((flags & UNKNOWN_REQUIREMENTS) != 0) {
            throw file.refuse("needs Multiboot features that are not known: flags 0x%x".formatted(flags));
        }
        if ((flags & HAS_ADDRESSES) == 0) {
            if (!Elf.isOne(file)) {
                throw file.refuse("has a Multiboot header without load addresses, and is not an ELF file");
            }
            Elf elf = Elf.read(file);
            return new MultibootImage(name, elf.extents(), elf.physicalEntry());
        }
        ByteBuffer fields = file.read(headerOffset + 12L, 20);
        long headerAddress = Integer.toUnsignedLong(fields.getInt());
        long loadAddress = Integer.toUnsignedLong(fields.getInt());
        long loadEnd = Integer.toUnsignedLong(fields.getInt());
        long bssEnd = Integer.toUnsignedLong(fields.getInt());
        long entry = Integer.toUnsignedLong(fields.getInt());
        long offset = headerOffset - (headerAddress - loadAddress);
        long fileSize = loadEnd == 0 ? file.size() - offset : loadEnd - loadAddress;
        long memorySize = Math.max(fileSize, bssEnd - loadAddress);
        return new MultibootImage(name, List.of(file.extent(offset, fileSize, loadAddress, memorySize)), entry);
    }

    @Override
    public String protocol() {
        return "Multiboot";
    }

    /** The image's name comes first, as it does under QEMU: test suites take it for {@code argv[0]}. */
    @Override
    public String commandLine(String append) {
        return name.replace(' ', '_') + " " + append;
    }

    @Override
    public CpuState handOver(BootMemory memory, MemoryRange initrd) {
        ByteBuffer extras = BootMemory.newPage()
                .putInt((int) initrd.address())
                .putInt((int) initrd.end())
                .putInt(BootMemory.BOOT_EXTRAS + EMPTY_STRING)
                .put(LOADER_NAME, "Backplane".getBytes(US_ASCII))
                .position(MEMORY_MAP);
        memory.map().forEach(region -> region.putInto(extras.putInt(MAP_ENTRY_SIZE)));
        memory.write(BootMemory.BOOT_EXTRAS, extras);

        memory.write(
                BootMemory.BOOT_INFO,
                BootMemory.newPage()
                        .putInt(0, INFO_MEMORY | INFO_CMDLINE | INFO_MODS | INFO_MEM_MAP | INFO_BOOT_LOADER_NAME)
                        .putInt(4, BootMemory.EXTENDED_BIOS_DATA / 1024) // mem_lower
                        .putInt(8, (int) ((memory.lowRamEnd() - BootMemory.HIGH_MEMORY) / 1024)) // mem_upper
                        .putInt(16, BootMemory.COMMAND_LINE)
                        .putInt(20, initrd.size() == 0 ? 0 : 1) // mods_count
                        .putInt(24, BootMemory.BOOT_EXTRAS) // mods_addr
                        .putInt(44, extras.position() - MEMORY_MAP) // mmap_length
                        .putInt(48, BootMemory.BOOT_EXTRAS + MEMORY_MAP)
                        .putInt(64, BootMemory.BOOT_EXTRAS + LOADER_NAME));

        CpuState state = EntryStates.protectedMode(memory, entry);
        state.registers[CpuState.RAX] = BOOTLOADER_MAGIC;
        state.registers[CpuState.RBX] = BootMemory.BOOT_INFO;
        return state;
    }
}
