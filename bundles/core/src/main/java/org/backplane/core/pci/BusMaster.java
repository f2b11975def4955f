package org.backplane.core.pci;

import java.lang.foreign.MemorySegment;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.backplane.api.device.GuestMemory;
import org.backplane.core.bus.Region;

/** Guest memory as a function reaches it: not at all unless it may master the bus. */
record BusMaster(GuestMemory memory, BooleanSupplier enabled, Consumer<String> mistakes) implements GuestMemory {
    @Override
    public boolean read(long address, MemorySegment into) {
        if (allows(address)) {
            return memory.read(address, into);
        }
        into.fill((byte) 0xff);
        return false;
    }

    @Override
    public boolean write(long address, MemorySegment from) {
        return allows(address) && memory.write(address, from);
    }

    @Override
    public long read(long address, int size) {
        return allows(address) ? memory.read(address, size) : Region.allOnes(size);
    }

    @Override
    public void write(long address, int size, long value) {
        if (allows(address)) {
            memory.write(address, size, value);
        }
    }

    @Override
    public boolean contains(long address, long size) {
        return memory.contains(address, size);
    }

    boolean allows(long address) {
        boolean allowed = enabled.getAsBoolean();
        if (!allowed) {
            mistakes.accept("DMA or a message at 0x%x while bus mastering is off".formatted(address));
        }
        return allowed;
    }
}
