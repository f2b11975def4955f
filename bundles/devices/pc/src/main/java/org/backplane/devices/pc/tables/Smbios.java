package org.backplane.devices.pc.tables;

import org.backplane.devices.pc.aml.Bytes;

/** Tells a guest what machine it is on: the BIOS and system structures of SMBIOS 3.0. */
public final class Smbios {
    private static final int ENTRY_POINT_SIZE = 24;
    private static final int BIOS_INFORMATION = 0;
    private static final int SYSTEM_INFORMATION = 1;
    private static final int END_OF_TABLE = 127;

    private static final long ISA_AND_PCI = 1 << 4 | 1 << 7;
    private static final int ACPI = 1 << 0;
    private static final int VIRTUAL_MACHINE = 1 << 4;
    private static final int POWER_SWITCH = 6;

    /** Linux trusts the ACPI tables of a recent BIOS, and works around those of an old one. */
    private static final String RELEASE_DATE = "01/01/2026";

    private Smbios() {}

    /** For a machine without firmware. */
    public static void write(TableArea area) {
        int entryPoint = area.reserve(ENTRY_POINT_SIZE);
        // A field that is a string holds the string's number, from 1.
        Bytes bios =
                new Bytes().u8(1, 2).u16(0xe000).u8(3, 1).u64(ISA_AND_PCI).u8(ACPI, VIRTUAL_MACHINE, 1, 0, 0xff, 0xff);
        Bytes table = structure(BIOS_INFORMATION, bios, "Backplane", "1.0", RELEASE_DATE)
                .add(besideFirmware());
        area.fill(entryPoint, entryPoint(table, area.add(table)));
    }

    /** The structures to which firmware adds one about itself. */
    public static Bytes besideFirmware() {
        Bytes system = new Bytes().u8(1, 2, 0, 0).zeros(16).u8(POWER_SWITCH, 0, 0);
        return structure(SYSTEM_INFORMATION, system, "Backplane", "PC").add(structure(END_OF_TABLE, new Bytes()));
    }

    public static Bytes entryPoint(Bytes table, int address) {
        Bytes anchor = new Bytes().ascii("_SM3_").u8(0, ENTRY_POINT_SIZE, 3, 0, 0, 1, 0);
        return anchor.u32(table.size()).u64(address).withChecksumAt(5);
    }

    /** There is one structure of each type, so its type serves as its handle. */
    private static Bytes structure(int type, Bytes fields, String... strings) {
        return new Bytes()
                .u8(type, 4 + fields.size())
                .u16(type)
                .add(fields)
                .ascii(String.join("\0", strings))
                .zeros(2);
    }
}
