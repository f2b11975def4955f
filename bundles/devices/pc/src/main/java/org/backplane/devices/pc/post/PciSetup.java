package org.backplane.devices.pc.post;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.board.PciBus;
import org.backplane.devices.pc.PciConfig;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.piix3.Piix3;
import org.backplane.devices.pc.tables.Inventory;

/** Places the BARs of the cards on the bus, routes their interrupts, and lets them decode. */
final class PciSetup {
    private static final int BARS = 6;
    private static final int BAR_IO = 0x1;
    private static final int BAR_64_BIT = 0x4;
    private static final MemoryRange PORTS = new MemoryRange(0xc000, 0x4000);

    private enum Kind {
        IO,
        MEMORY_32,
        MEMORY_64
    }

    private record Bar(PciConfig function, int offset, Kind kind, long size) {
        void moveTo(long address) {
            function.write(offset, 4, (int) address);
            if (kind == Kind.MEMORY_64) {
                function.write(offset + 4, 4, (int) (address >>> 32));
            }
        }
    }

    private final List<PciConfig> functions;
    private final Inventory inventory;

    PciSetup(PciBus bus, Inventory inventory) {
        this.inventory = inventory;
        functions = PciConfig.all(bus);
    }

    void run() {
        placeBars();
        for (PciConfig function : functions) {
            if (function.is(Wiring.INTEL, Piix3.DEVICE_ID)) {
                setUpIsaBridge(function);
            }
            if (function.read(PciConfig.INTERRUPT_PIN, 1) != 0) {
                function.write(PciConfig.INTERRUPT_LINE, 1, inventory.irqOf(function.slot()));
            }
            function.enableDecoding();
        }
    }

    private void setUpIsaBridge(PciConfig bridge) {
        for (int link = 0; link < Wiring.PCI_LINKS; link++) {
            bridge.write(Piix3.PIRQRC + link, 1, inventory.linkIrqs().get(link));
        }
        bridge.write(Piix3.DLC, 1, Piix3.PASSIVE_RELEASE);
    }

    /** Those that must be below 4 GiB go first, and the largest of them first, so that alignment leaves no gaps. */
    private void placeBars() {
        Window ports = new Window(PORTS);
        Window low = new Window(inventory.window());
        Window high = new Window(inventory.highWindow());
        List<Bar> bars = functions.stream()
                .flatMap(function -> sizeBars(function).stream())
                .sorted(Comparator.comparing(Bar::kind).thenComparing(Bar::size, Comparator.reverseOrder()))
                .toList();
        for (Bar bar : bars) {
            long address = (bar.kind == Kind.IO ? ports : low).take(bar.size);
            bar.moveTo(address == Window.FULL && bar.kind == Kind.MEMORY_64 ? high.take(bar.size) : address);
        }
    }

    private static List<Bar> sizeBars(PciConfig function) {
        List<Bar> bars = new ArrayList<>();
        int offset = PciConfig.BAR0;
        while (offset < PciConfig.BAR0 + 4 * BARS) {
            long bits = probe(function, offset);
            Kind kind = Kind.MEMORY_32;
            if ((bits & BAR_IO) != 0) {
                kind = Kind.IO;
            } else if ((bits & BAR_64_BIT) != 0) {
                kind = Kind.MEMORY_64;
                bits |= probe(function, offset + 4) << 32;
            }
            long size = Long.lowestOneBit(bits & (kind == Kind.IO ? ~0x3 : ~0xf));
            if (size > 0) {
                bars.add(new Bar(function, offset, kind, size));
            }
            offset += kind == Kind.MEMORY_64 ? 8 : 4;
        }
        return bars;
    }

    private static long probe(PciConfig function, int offset) {
        function.write(offset, 4, -1);
        return Integer.toUnsignedLong(function.read(offset, 4));
    }

    private static final class Window {
        /** The address of a BAR that is left for the guest to place. */
        static final long FULL = 0;

        private final long end;
        private long next;

        Window(MemoryRange range) {
            next = range.address();
            end = range.end();
        }

        long take(long size) {
            long address = Math.ceilDiv(next, size) * size;
            if (size > end - address) {
                return FULL;
            }
            next = address + size;
            return address;
        }
    }
}
