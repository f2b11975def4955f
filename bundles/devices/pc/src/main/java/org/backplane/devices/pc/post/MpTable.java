package org.backplane.devices.pc.post;

import java.util.ArrayList;
import java.util.List;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.aml.Bytes;
import org.backplane.devices.pc.tables.Inventory;
import org.backplane.devices.pc.tables.TableArea;

/** The CPUs and the interrupt wiring for a guest without ACPI (MultiProcessor Specification 1.4, chapter 4). */
final class MpTable {
    private static final int POINTER_SIZE = 16;
    private static final int HEADER_SIZE = 44;
    private static final int REVISION = 4;

    private static final int PROCESSOR = 0;
    private static final int BUS = 1;
    private static final int IO_APIC = 2;
    private static final int IO_INTERRUPT = 3;
    private static final int LOCAL_INTERRUPT = 4;

    private static final int ENABLED = 1;
    private static final int BOOT_PROCESSOR = 2;
    private static final int FAMILY_6 = 0x600;
    private static final int FPU_AND_APIC = 0x201;
    private static final int PCI_BUS = 0;
    private static final int ISA_BUS = 1;
    private static final int INT = 0;
    private static final int NMI = 1;
    private static final int EXT_INT = 3;
    private static final int IO_APIC_ID = 0;
    private static final int ALL_APICS = 0xff;

    private MpTable() {}

    static void write(TableArea area, Inventory inventory) {
        int pointer = area.reserve(POINTER_SIZE);
        List<Bytes> entries = entries(inventory);
        Bytes body = new Bytes().add(entries.toArray(Bytes[]::new));
        Bytes header = new Bytes().ascii("PCMP").u16(HEADER_SIZE + body.size()).u8(REVISION, 0);
        header.ascii("BACKPLAN").ascii("PC          ").zeros(6).u16(entries.size());
        int table = area.add(
                header.u32(Wiring.LOCAL_APIC_ADDRESS).zeros(4).add(body).withChecksumAt(7));
        area.fill(
                pointer,
                new Bytes().ascii("_MP_").u32(table).u8(1, REVISION).zeros(6).withChecksumAt(10));
    }

    private static List<Bytes> entries(Inventory inventory) {
        List<Bytes> entries = new ArrayList<>();
        for (int cpu = 0; cpu < inventory.cpus(); cpu++) {
            int flags = cpu == 0 ? ENABLED | BOOT_PROCESSOR : ENABLED;
            entries.add(new Bytes()
                    .u8(PROCESSOR, cpu, Wiring.LOCAL_APIC_VERSION, flags)
                    .u32(FAMILY_6)
                    .u32(FPU_AND_APIC)
                    .zeros(8));
        }
        entries.add(new Bytes().u8(BUS, PCI_BUS).ascii("PCI   "));
        entries.add(new Bytes().u8(BUS, ISA_BUS).ascii("ISA   "));
        entries.add(new Bytes()
                .u8(IO_APIC, IO_APIC_ID, Wiring.IO_APIC_VERSION, ENABLED)
                .u32(Wiring.IO_APIC_ADDRESS));
        for (int slot = 1; slot < Wiring.PCI_SLOTS; slot++) {
            entries.add(wire(
                    IO_INTERRUPT, INT, PCI_BUS, slot << 2, IO_APIC_ID, Wiring.FIRST_PCI_INPUT + Wiring.linkOf(slot)));
        }
        for (int irq = 0; irq < Wiring.ISA_INTERRUPTS; irq++) {
            if (irq != Wiring.CASCADE_IRQ) {
                int input = irq == Wiring.TIMER_IRQ ? Wiring.TIMER_IO_APIC_INPUT : irq;
                entries.add(wire(IO_INTERRUPT, INT, ISA_BUS, irq, IO_APIC_ID, input));
            }
        }
        entries.add(wire(LOCAL_INTERRUPT, EXT_INT, ISA_BUS, 0, 0, 0));
        entries.add(wire(LOCAL_INTERRUPT, NMI, ISA_BUS, 0, ALL_APICS, 1));
        return entries;
    }

    /** An interrupt whose polarity and trigger mode are those of its bus. */
    private static Bytes wire(int entryType, int interruptType, int bus, int source, int apic, int input) {
        return new Bytes().u8(entryType, interruptType).u16(0).u8(bus, source, apic, input);
    }
}
