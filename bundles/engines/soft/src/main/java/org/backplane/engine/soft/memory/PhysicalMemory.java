package org.backplane.engine.soft.memory;

import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.ir.Value;

/** Accesses by physical address, each within one page, to RAM or else to a device. */
final class PhysicalMemory {
    private final SystemBus bus;

    PhysicalMemory(SystemBus bus) {
        this.bus = bus;
    }

    long read(long address, int size) {
        long host = bus.hostAddress(address & Tlb.PAGE_MASK, false);
        if (host == SystemBus.NOT_RAM) {
            return bus.readMmio(address, size);
        }
        return host == SystemBus.ZERO_PAGE ? 0 : HostMemory.get(host + (address & ~Tlb.PAGE_MASK), size);
    }

    void write(long address, int size, long value) {
        long host = bus.hostAddress(address & Tlb.PAGE_MASK, true);
        if (host == SystemBus.NOT_RAM) {
            bus.writeMmio(address, size, value & Value.mask(size));
        } else {
            HostMemory.put(host + (address & ~Tlb.PAGE_MASK), size, value);
        }
    }
}
