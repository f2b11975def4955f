package org.backplane.devices.pc.post;

import org.backplane.api.board.BoardContext;
import org.backplane.api.device.Device;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.GuestMemory;
import org.backplane.api.state.State;
import org.backplane.devices.pc.Wiring;
import org.backplane.devices.pc.aml.Bytes;
import org.backplane.devices.pc.tables.AcpiTables;
import org.backplane.devices.pc.tables.Inventory;
import org.backplane.devices.pc.tables.Smbios;
import org.backplane.devices.pc.tables.TableArea;

/** Does at each reset what the power-on self test of a BIOS does for a kernel. It offers no BIOS services. */
final class Post implements Device {
    private static final int BDA_EBDA_SEGMENT = 0x40e;
    private static final int BDA_BASE_MEMORY = 0x413;
    private static final int EBDA = 0x9_fc00;

    // Kernels search for these from the start of their segments.
    private static final int ACPI_SEGMENT = 0xe_0000;
    private static final int BIOS_SEGMENT = 0xf_0000;
    private static final int RESET_VECTOR = 0xf_fff0;

    private final BoardContext board;
    private final GuestMemory memory;

    Post(DeviceContext context) {
        board = context.board();
        memory = context.memory();
    }

    @Override
    public State state() {
        return State.NONE;
    }

    @Override
    public void reset() {
        Inventory inventory = Inventory.of(board);
        new PciSetup(board.pciBus(), inventory).run();

        memory.write(BDA_EBDA_SEGMENT, 2, EBDA >> 4);
        memory.write(BDA_BASE_MEMORY, 2, EBDA >> 10);
        memory.write(EBDA, 1, 1); // Its size in KiB.

        AcpiTables.of(inventory).install(new TableArea(memory, ACPI_SEGMENT, BIOS_SEGMENT));
        TableArea bios = new TableArea(memory, BIOS_SEGMENT, RESET_VECTOR);
        Smbios.write(bios);
        MpTable.write(bios, inventory);
        new TableArea(memory, RESET_VECTOR, RESET_VECTOR + 16).add(rebootCode());
    }

    /** For a guest that reboots by jumping to the BIOS. */
    private static Bytes rebootCode() {
        return new Bytes()
                .u8(0xb0, Wiring.HARD_RESET) // mov al, HARD_RESET
                .u8(0xba)
                .u16(Wiring.RESET_CONTROL_PORT) // mov dx, RESET_CONTROL_PORT
                .u8(0xee) // out dx, al
                .u8(0xf4); // hlt
    }
}
