package org.backplane.bench;

import java.util.Collections;
import java.util.Map;
import java.util.OptionalInt;
import java.util.TreeMap;

/** A PCI function, as a guest's firmware and driver reach it. */
public final class Card {
    /** Hands out the addresses of BARs. */
    static final class Windows {
        private long nextPort = 0xc000;
        private long nextAddress = 0xc000_0000L;
        private long nextHighAddress = 1L << 40;

        long allocate(boolean ports, boolean wide, long size) {
            long first = ((ports ? nextPort : wide ? nextHighAddress : nextAddress) + size - 1) & -size;
            if (ports) {
                nextPort = first + size;
            } else if (wide) {
                nextHighAddress = first + size;
            } else {
                nextAddress = first + size;
            }
            return first;
        }
    }

    /** Where {@link #enableMsi} and {@link #enableMsiX} have messages sent. */
    public static final long MESSAGE_ADDRESS = 0xfee0_0000L;

    private static final int COMMAND = 0x04;
    private static final int COMMAND_IO_MEMORY_MASTER = 0x7;
    private static final int BAR_0 = 0x10;
    private static final int BARS = 6;
    private static final int CAPABILITIES_POINTER = 0x34;
    private static final int MSI = 0x05;
    private static final int MSI_X = 0x11;

    private final Bench bench;
    private final Probe probe;
    private final Windows windows;
    private final int slot;
    private final int address;
    private final Map<Integer, Bench.Range> bars = new TreeMap<>();

    /** @param resource as in {@code pci 00:06.0} */
    Card(Bench bench, Probe probe, Windows windows, String resource) {
        String[] numbers = resource.split("[:.]", -1);
        this.bench = bench;
        this.probe = probe;
        this.windows = windows;
        this.slot = Integer.parseInt(numbers[1], 16);
        this.address = slot << 3 | Integer.parseInt(numbers[2]);
    }

    public int slot() {
        return slot;
    }

    public int readConfig(int offset, int size) {
        int value = bench.pciBus().readConfig(address, offset, size);
        bench.settle();
        return value;
    }

    public void writeConfig(int offset, int size, int value) {
        bench.pciBus().writeConfig(address, offset, size, value);
        bench.settle();
    }

    /** Sizes and places the BARs, where they were before if it is done again, and turns on decoding and DMA. */
    public Card enable() {
        writeConfig(COMMAND, 2, 0);
        int index = 0;
        while (index < BARS) {
            index += place(index);
        }
        writeConfig(COMMAND, 2, COMMAND_IO_MEMORY_MASTER);
        return this;
    }

    /** Where {@link #enable} has put the BARs, by their indexes. */
    public Map<Integer, Bench.Range> bars() {
        return Collections.unmodifiableMap(bars);
    }

    public long read(int bar, long offset, int size) {
        Bench.Range range = bar(bar);
        return range.ports()
                ? Integer.toUnsignedLong(bench.readPort((int) (range.first() + offset), size))
                : bench.readMmio(range.first() + offset, size);
    }

    public void write(int bar, long offset, int size, long value) {
        Bench.Range range = bar(bar);
        if (range.ports()) {
            bench.writePort((int) (range.first() + offset), size, (int) value);
        } else {
            bench.writeMmio(range.first() + offset, size, value);
        }
    }

    /** Whether the interrupt link of this card's slot is raised. Slots that are four apart share one. */
    public boolean isInterrupting() {
        return probe.isLinkRaised((slot - 1) & 3);
    }

    /** The offset of the first capability with that id. */
    public OptionalInt capability(int id) {
        int offset = readConfig(CAPABILITIES_POINTER, 1);
        while (offset != 0 && offset != 0xff && readConfig(offset, 1) != id) {
            offset = readConfig(offset + 1, 1);
        }
        return offset == 0 || offset == 0xff ? OptionalInt.empty() : OptionalInt.of(offset);
    }

    /** Grants all vectors. Vector {@code v} sends {@code data | v}. */
    public Card enableMsi(int data) {
        int offset = capability(MSI).orElseThrow(() -> new IllegalStateException("the card has no MSI"));
        writeConfig(offset + 4, 4, (int) MESSAGE_ADDRESS);
        writeConfig(offset + 12, 2, data);
        writeConfig(offset + 2, 2, (readConfig(offset + 2, 2) & 0xe) << 3 | 1);
        return this;
    }

    /** Unmasks all vectors of an enabled card. Vector {@code v} sends {@code data + v}. */
    public Card enableMsiX(int data) {
        int offset = capability(MSI_X).orElseThrow(() -> new IllegalStateException("the card has no MSI-X"));
        int table = readConfig(offset + 4, 4);
        for (int vector = 0; vector <= (readConfig(offset + 2, 2) & 0x7ff); vector++) {
            long entry = (table & ~7) + 16L * vector;
            write(table & 7, entry, 8, MESSAGE_ADDRESS);
            write(table & 7, entry + 8, 8, data + vector);
        }
        writeConfig(offset + 2, 2, 0x8000);
        return this;
    }

    private Bench.Range bar(int index) {
        Bench.Range range = bars.get(index);
        if (range == null) {
            throw new IllegalArgumentException("the card has no BAR " + index + ", or has not been enabled");
        }
        return range;
    }

    /** Returns how many registers the BAR takes. */
    private int place(int index) {
        int register = BAR_0 + Integer.BYTES * index;
        writeConfig(register, 4, -1);
        int low = readConfig(register, 4);
        if (low == 0) {
            return 1;
        }
        boolean ports = (low & 1) != 0;
        boolean wide = (low & 7) == 4;
        int high = -1;
        if (wide) {
            writeConfig(register + Integer.BYTES, 4, -1);
            high = readConfig(register + Integer.BYTES, 4);
        }
        long size = -((long) high << Integer.SIZE | Integer.toUnsignedLong(low & (ports ? ~3 : ~15)));
        long first = bars.computeIfAbsent(index, _ -> new Bench.Range(ports, windows.allocate(ports, wide, size), size))
                .first();
        writeConfig(register, 4, (int) first);
        if (wide) {
            writeConfig(register + Integer.BYTES, 4, (int) (first >>> Integer.SIZE));
        }
        return wide ? 2 : 1;
    }
}
