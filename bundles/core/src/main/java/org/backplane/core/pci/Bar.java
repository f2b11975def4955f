package org.backplane.core.pci;

import java.util.Locale;
import org.backplane.api.config.Sizes;
import org.backplane.api.device.DeviceRam;
import org.backplane.core.bus.AddressSpace;
import org.backplane.core.bus.Region;
import org.backplane.core.gmm.DeviceBlock;
import org.jspecify.annotations.Nullable;

/** A base address register, and the place on a bus that follows from it. */
final class Bar {
    /** A kind of BAR, with the low bits of its register and the bounds of its size. */
    enum Kind {
        IO(0x1, 4, 256),
        MEMORY_32(0x0, 16, 1L << 31),
        RAM(0x8, DeviceRam.PAGE_SIZE, 1L << 31),
        MEMORY_64(0x4, 16, 1L << 40),
        PREFETCHABLE_64(0xc, 16, 1L << 40);

        private final int flags;
        private final long minSize;
        private final long maxSize;

        Kind(int flags, long minSize, long maxSize) {
            this.flags = flags;
            this.minSize = minSize;
            this.maxSize = maxSize;
        }

        int registers() {
            return this == MEMORY_64 || this == PREFETCHABLE_64 ? 2 : 1;
        }
    }

    private static final long PORTS = 0x1_0000;
    private static final long ADDRESSES_32 = 1L << 32;
    private static final long ADDRESSES_64 = 1L << 52;

    private final String owner;
    private final int index;
    private final Kind kind;
    private final Region region;
    private final ConfigSpace config;
    private final AddressSpace space;
    private @Nullable DeviceBlock ram;
    private AddressSpace.@Nullable Mapping mapping;

    Bar(String owner, int index, Kind kind, Region region, ConfigSpace config, RootBus bus) {
        long size = region.size();
        if (Long.bitCount(size) != 1 || size < kind.minSize || size > kind.maxSize) {
            throw new IllegalArgumentException("the size of BAR %d must be a power of two from %d to %s, not %d"
                    .formatted(index, kind.minSize, Sizes.format(kind.maxSize), size));
        }
        this.owner = owner;
        this.index = index;
        this.kind = kind;
        this.region = region;
        this.config = config;
        this.space = kind == Kind.IO ? bus.ports : bus.mmio;
        config.set(offset(), 1, kind.flags);
        config.allow(offset(), width(), -size);
    }

    /** Has the CPUs reach RAM directly while the BAR is in view. Its handler then sees none of their accesses. */
    synchronized void backWith(DeviceBlock block) {
        ram = block;
    }

    long address() {
        return config.get(offset(), width()) & -region.size();
    }

    /** Follows the register, and the command's bits for the two spaces. */
    synchronized void update(boolean ioEnabled, boolean memoryEnabled) {
        long address = address();
        // Zero is unassigned, and the very top is where a BAR lies while the guest finds out its size.
        long limit = kind == Kind.IO ? PORTS + 1 : kind.registers() == 1 ? ADDRESSES_32 : ADDRESSES_64;
        boolean decoded =
                (kind == Kind.IO ? ioEnabled : memoryEnabled) && address > 0 && address < limit - region.size();
        if (mapping != null && (!decoded || mapping.first() != address)) {
            space.remove(mapping);
            mapping = null;
        }
        if (decoded && mapping == null) {
            mapping = new AddressSpace.Mapping(owner, address, region, false);
            DeviceBlock block = ram;
            if (block == null) {
                space.add(mapping);
            } else {
                space.add(mapping, visible -> {
                    if (visible) {
                        block.show(address);
                    } else {
                        block.hide();
                    }
                });
            }
        }
    }

    /** What the guest has learnt about this BAR. */
    String layout() {
        return "bar " + index + " " + kind.name().toLowerCase(Locale.ROOT) + " " + Sizes.format(region.size());
    }

    synchronized String describe() {
        String where = mapping == null ? "unmapped" : "at 0x" + Long.toHexString(mapping.first());
        return "bar%d %s %s %s"
                .formatted(
                        index,
                        kind == Kind.IO ? "ports" : kind == Kind.RAM ? "ram" : "mmio",
                        Sizes.format(region.size()),
                        where);
    }

    private int offset() {
        return ConfigSpace.BAR_0 + Integer.BYTES * index;
    }

    private int width() {
        return Integer.BYTES * kind.registers();
    }
}
