package org.backplane.devices.boot;

import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.List;
import java.util.Optional;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.CpuState;
import org.jspecify.annotations.Nullable;

/**
 * A kernel that follows the Linux/x86 boot protocol, version 2.06 or later. Its real-mode code never runs: the CPU enters
 * the decompressor in protected mode, or the kernel proper if the host has unpacked it.
 */
final class BzImage implements Kernel {
    // Fields of struct boot_params, whose setup header has the same offsets in the file.
    private static final int ORIG_VIDEO_MODE = 0x006;
    private static final int ORIG_VIDEO_COLS = 0x007;
    private static final int ORIG_VIDEO_EGA_BX = 0x00a;
    private static final int ORIG_VIDEO_LINES = 0x00e;
    private static final int ORIG_VIDEO_IS_VGA = 0x00f;
    private static final int ORIG_VIDEO_POINTS = 0x010;
    private static final int ACPI_RSDP_ADDR = 0x070;
    private static final int E820_ENTRIES = 0x1e8;
    private static final int SETUP_SECTS = 0x1f1;
    private static final int SYSSIZE = 0x1f4;
    private static final int JUMP_DISTANCE = 0x201;
    private static final int HEADER = 0x202;
    private static final int VERSION = 0x206;
    private static final int TYPE_OF_LOADER = 0x210;
    private static final int LOADFLAGS = 0x211;
    private static final int RAMDISK_IMAGE = 0x218;
    private static final int RAMDISK_SIZE = 0x21c;
    private static final int CMD_LINE_PTR = 0x228;
    private static final int INITRD_ADDR_MAX = 0x22c;
    private static final int CMDLINE_SIZE = 0x238;
    private static final int PAYLOAD_OFFSET = 0x248;
    private static final int PAYLOAD_LENGTH = 0x24c;
    private static final int SETUP_DATA = 0x250;
    private static final int PREF_ADDRESS = 0x258;
    private static final int INIT_SIZE = 0x260;
    private static final int E820_TABLE = 0x2d0;

    private static final int HEADER_MAGIC = 0x5372_6448; // "HdrS"
    private static final int LOADED_HIGH = 1;
    private static final byte UNDEFINED_LOADER = (byte) 0xff;
    private static final int SETUP_RNG_SEED = 9;
    private static final int SECTOR_SIZE = 512;

    private final ByteBuffer setup;
    private final Extent body;
    private final @Nullable Elf unpacked;

    private BzImage(ByteBuffer setup, Extent body, @Nullable Elf unpacked) {
        this.setup = setup;
        this.body = body;
        this.unpacked = unpacked;
    }

    static boolean isOne(ImageFile file) {
        return file.hasMagic(HEADER, HEADER_MAGIC);
    }

    static BzImage read(ImageFile file) {
        ByteBuffer setup = file.read(0, 2 * SECTOR_SIZE);
        if (setup.getChar(VERSION) < 0x206 || (setup.get(LOADFLAGS) & LOADED_HIGH) == 0) {
            throw file.refuse("is too old: direct boot needs a bzImage of Linux 2.6.22 or later");
        }
        int setupSectors = Byte.toUnsignedInt(setup.get(SETUP_SECTS));
        long offset = (1L + (setupSectors == 0 ? 4 : setupSectors)) * SECTOR_SIZE;
        // The size counts paragraphs, of which the last may be incomplete.
        file.checkRange(offset, Math.max(1, Integer.toUnsignedLong(setup.getInt(SYSSIZE)) * 16 - 15));
        long size = file.size() - offset;
        return new BzImage(setup, file.extent(offset, size, BootMemory.HIGH_MEMORY, size), null);
    }

    /** The compressed kernel proper, if the header says where it is. */
    Optional<Extent> payload() {
        long offset = unsigned(PAYLOAD_OFFSET);
        long length = unsigned(PAYLOAD_LENGTH);
        return speaks(0x208) && length > Long.BYTES && offset + length <= body.fileSize()
                ? Optional.of(new Extent(body.file(), body.offset() + offset, length, 0, length))
                : Optional.empty();
    }

    BzImage unpackedAs(Elf kernelProper) {
        return new BzImage(setup, body, kernelProper);
    }

    @Override
    public String protocol() {
        return unpacked == null ? "bzImage" : "bzImage, unpacked on the host";
    }

    @Override
    public List<Extent> extents() {
        return unpacked == null ? List.of(body) : unpacked.extents();
    }

    @Override
    public long end() {
        long workspaceEnd = speaks(0x20a) ? unsigned(PREF_ADDRESS) + unsigned(INIT_SIZE) : 0;
        return Math.max(workspaceEnd, Kernel.super.end());
    }

    @Override
    public long addressLimit() {
        return Math.min(unsigned(INITRD_ADDR_MAX) + 1, BootMemory.LOW_RAM_LIMIT);
    }

    @Override
    public int commandLineLimit() {
        return (int) Math.min(unsigned(CMDLINE_SIZE), BootMemory.COMMAND_LINE_LIMIT);
    }

    @Override
    public CpuState handOver(BootMemory memory, MemoryRange initrd) {
        int headerEnd = Math.min(E820_TABLE, HEADER + Byte.toUnsignedInt(setup.get(JUMP_DISTANCE)));
        List<BootMemory.Region> map = memory.map();
        ByteBuffer parameters = BootMemory.newPage()
                .put(SETUP_SECTS, setup, SETUP_SECTS, headerEnd - SETUP_SECTS)
                .put(TYPE_OF_LOADER, UNDEFINED_LOADER)
                .putInt(CMD_LINE_PTR, BootMemory.COMMAND_LINE)
                .putInt(RAMDISK_IMAGE, (int) initrd.address())
                .putInt(RAMDISK_SIZE, (int) initrd.size())
                .putLong(ACPI_RSDP_ADDR, memory.rsdp())
                .put(E820_ENTRIES, (byte) map.size())
                .position(E820_TABLE);
        map.forEach(region -> region.putInto(parameters));
        if (memory.hasTextScreen()) {
            parameters
                    .put(ORIG_VIDEO_MODE, (byte) 3)
                    .put(ORIG_VIDEO_COLS, (byte) 80)
                    .put(ORIG_VIDEO_LINES, (byte) 25)
                    .put(ORIG_VIDEO_EGA_BX, (byte) 3) // colour, with 256 KiB
                    .put(ORIG_VIDEO_IS_VGA, (byte) 1)
                    .put(ORIG_VIDEO_POINTS, (byte) 16);
        }
        if (speaks(0x209)) {
            memory.write(BootMemory.BOOT_EXTRAS, randomSeed());
            parameters.putLong(SETUP_DATA, BootMemory.BOOT_EXTRAS);
        }
        memory.write(BootMemory.BOOT_INFO, parameters);

        long entry = unpacked == null ? body.address() : unpacked.physicalEntry();
        CpuState state = unpacked != null && unpacked.wide()
                ? EntryStates.longMode(memory, entry)
                : EntryStates.protectedMode(memory, entry);
        state.registers[CpuState.RSI] = BootMemory.BOOT_INFO;
        return state;
    }

    /** A {@code setup_data} node, without which the first program that wants random numbers waits for entropy. */
    private static ByteBuffer randomSeed() {
        byte[] seed = new byte[32];
        new SecureRandom().nextBytes(seed);
        return BootMemory.newPage()
                .putLong(0) // next
                .putInt(SETUP_RNG_SEED)
                .putInt(seed.length)
                .put(seed);
    }

    private boolean speaks(int version) {
        return setup.getChar(VERSION) >= version;
    }

    private long unsigned(int field) {
        return Integer.toUnsignedLong(setup.getInt(field));
    }
}
