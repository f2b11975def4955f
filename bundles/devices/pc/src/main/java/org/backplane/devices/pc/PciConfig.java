package org.backplane.devices.pc;

import java.util.List;
import java.util.stream.IntStream;
import org.backplane.api.board.PciBus;

/** The configuration space of one function, as firmware uses it. */
public record PciConfig(PciBus bus, int address) {
    public static final int VENDOR_ID = 0x00;
    public static final int DEVICE_ID = 0x02;
    public static final int COMMAND = 0x04;
    public static final int BAR0 = 0x10;
    public static final int INTERRUPT_LINE = 0x3c;
    public static final int INTERRUPT_PIN = 0x3d;

    private static final int FUNCTIONS = 8;
    private static final int IO_AND_MEMORY_SPACE = 0x3;

    /** The functions that answer in a slot. */
    public static List<PciConfig> inSlot(PciBus bus, int slot) {
        return IntStream.range(0, FUNCTIONS)
                .mapToObj(function -> new PciConfig(bus, slot * FUNCTIONS + function))
                .filter(function -> function.read(VENDOR_ID, 2) != 0xffff)
                .toList();
    }

    /** All functions on the bus. */
    public static List<PciConfig> all(PciBus bus) {
        return IntStream.range(0, Wiring.PCI_SLOTS)
                .boxed()
                .flatMap(slot -> inSlot(bus, slot).stream())
                .toList();
    }

    public boolean is(int vendorId, int deviceId) {
        return read(VENDOR_ID, 2) == vendorId && read(DEVICE_ID, 2) == deviceId;
    }

    public int slot() {
        return address / FUNCTIONS;
    }

    public int read(int offset, int size) {
        return bus.readConfig(address, offset, size) & -1 >>> (Integer.SIZE - Byte.SIZE * size);
    }

    public void write(int offset, int size, int value) {
        bus.writeConfig(address, offset, size, value);
    }

    /** Lets the function answer at its BARs. Bus mastering is for its driver to enable. */
    public void enableDecoding() {
        write(COMMAND, 2, read(COMMAND, 2) | IO_AND_MEMORY_SPACE);
    }
}
