package org.backplane.devices.pc.tables;

import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.aml.Bytes;
import org.backplane.devices.pc.pm.PmBlock;

/** The RSDP and the tables that it leads to (ACPI 6.4, section 5.2). */
public final class AcpiTables {
    private static final String OEM_ID = "BACKPL";
    private static final int HEADER_SIZE = 36;
    private static final int RSDP_SIZE = 36;
    private static final int FACS_SIZE = 64;
    private static final int ADDRESS_SIZE = 12;

    private static final int LEGACY_DEVICES = 1 << 0;
    private static final int HAS_8042 = 1 << 1;

    private static final int WBINVD = 1 << 0;
    private static final int PROC_C1 = 1 << 2;
    private static final int NO_FIXED_SLEEP_BUTTON = 1 << 5;
    private static final int NO_FIXED_RTC_STATUS = 1 << 6;
    private static final int RESET_REG_SUP = 1 << 10;

    private static final int PCAT_COMPAT = 1;
    private static final int ENABLED = 1;
    private static final int AS_THE_BUS = 0;
    private static final int LEVEL_ACTIVE_HIGH = 0x0d;
    private static final int ALL_PROCESSORS = 0xff;

    /** What the FACS needs, which is more than any other table does. */
    private static final int ALIGNMENT = 64;

    private final TableLoader loader = new TableLoader();
    private final TableLoader.File rsdp = loader.allocate("etc/acpi/rsdp", TableLoader.Zone.F_SEGMENT, 16);
    private final TableLoader.File tables = loader.allocate("etc/acpi/tables", TableLoader.Zone.HIGH, ALIGNMENT);

    private AcpiTables(Inventory inventory) {
        int facs = place(facs());
        int dsdt = addTable("DSDT", 2, new Dsdt(inventory).definitions());
        int fadt = addTable("FACP", 6, fadt(facs, dsdt, inventory.pmBase()));
        int madt = addTable("APIC", 3, madt(inventory.cpus()));
        int rsdt = addTable("RSDT", 1, new Bytes().u32(fadt).u32(madt));
        int xsdt = addTable("XSDT", 1, new Bytes().u64(fadt).u64(madt));
        linkFirstTwoFields(fadt, Integer.BYTES);
        linkFirstTwoFields(rsdt, Integer.BYTES);
        linkFirstTwoFields(xsdt, Long.BYTES);
        addRsdp(rsdt, xsdt);
    }

    public static TableLoader of(Inventory inventory) {
        return new AcpiTables(inventory).loader;
    }

    private void addRsdp(int rsdt, int xsdt) {
        Bytes fields = rsdp.contents().ascii("RSD PTR ").u8(0).ascii(OEM_ID).u8(2);
        loader.addPointer(rsdp, fields.size(), Integer.BYTES, tables);
        loader.addChecksum(rsdp, 8, 0, fields.u32(rsdt).size());
        loader.addPointer(rsdp, fields.u32(RSDP_SIZE).size(), Long.BYTES, tables);
        loader.addChecksum(rsdp, 32, 0, fields.u64(xsdt).zeros(4).size());
    }

    private void linkFirstTwoFields(int table, int size) {
        loader.addPointer(tables, table + HEADER_SIZE, size, tables);
        loader.addPointer(tables, table + HEADER_SIZE + size, size, tables);
    }

    /** Returns the table's offset among the tables. */
    private int addTable(String signature, int revision, Bytes body) {
        Bytes table =
                new Bytes().ascii(signature).u32(HEADER_SIZE + body.size()).u8(revision, 0);
        table.ascii(OEM_ID).ascii("PC      ").u32(1).ascii("BKPL").u32(1);
        int offset = place(table.add(body));
        loader.addChecksum(tables, offset + 9, offset, table.size());
        return offset;
    }

    private int place(Bytes table) {
        int offset = tables.contents().size();
        tables.contents().add(table).zeros(Math.floorMod(-table.size(), ALIGNMENT));
        return offset;
    }

    private static Bytes facs() {
        return new Bytes().ascii("FACS").u32(FACS_SIZE).zeros(24).u8(2).zeros(31);
    }

    private static Bytes fadt(int facs, int dsdt, int pmBase) {
        Bytes fadt = new Bytes().u32(facs).u32(dsdt).zeros(2).u16(Wiring.SCI_IRQ);
        fadt.zeros(8); // No SMI command port: the machine is always in ACPI mode.
        fadt.u32(pmBase + PmBlock.PM1_EVENT).u32(0);
        fadt.u32(pmBase + PmBlock.PM1_CONTROL).u32(0).u32(0);
        fadt.u32(pmBase + PmBlock.TIMER);
        fadt.u32(pmBase + PmBlock.GPE0).u32(0);
        fadt.u8(4, 2, 0, 4, 4, 0).zeros(2); // The lengths of those blocks.
        fadt.u16(0xfff).u16(0xfff); // Latencies that rule out C2 and C3.
        fadt.zeros(8).u8(Wiring.RTC_CENTURY).u16(LEGACY_DEVICES | HAS_8042).u8(0);
        fadt.u32(WBINVD | PROC_C1 | NO_FIXED_SLEEP_BUTTON | NO_FIXED_RTC_STATUS | RESET_REG_SUP);
        fadt.u8(1, Byte.SIZE, 0, 1).u64(Wiring.RESET_CONTROL_PORT).u8(Wiring.HARD_RESET); // A byte in I/O space.
        return fadt.zeros(3 + 2 * Long.BYTES + 10 * ADDRESS_SIZE + Long.BYTES); // The 32-bit addresses above suffice.
    }

    private static Bytes madt(int cpus) {
        Bytes madt = new Bytes().u32(Wiring.LOCAL_APIC_ADDRESS).u32(PCAT_COMPAT);
        for (int cpu = 0; cpu < cpus; cpu++) {
            madt.u8(0, 8, cpu, cpu).u32(ENABLED);
        }
        madt.u8(1, 12, 0, 0).u32(Wiring.IO_APIC_ADDRESS).u32(0);
        madt.add(sourceOverride(Wiring.TIMER_IRQ, Wiring.TIMER_IO_APIC_INPUT, AS_THE_BUS));
        madt.add(sourceOverride(Wiring.SCI_IRQ, Wiring.SCI_IRQ, LEVEL_ACTIVE_HIGH));
        return madt.u8(4, 6, ALL_PROCESSORS).u16(AS_THE_BUS).u8(1); // NMI is on LINT1.
    }

    private static Bytes sourceOverride(int irq, int input, int flags) {
        return new Bytes().u8(2, 10, 0, irq).u32(input).u16(flags);
    }
}
