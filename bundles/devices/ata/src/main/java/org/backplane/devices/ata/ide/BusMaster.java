package org.backplane.devices.ata.ide;

import org.backplane.api.device.GuestMemory;
import org.backplane.api.device.Registers;
import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.PrdTable;

/** The bus master registers of one channel, as in SFF-8038i. */
final class BusMaster implements State {
    private static final int COMMAND_START = 0x01;
    private static final int COMMAND_WRITES_MEMORY = 0x08;

    private static final int STATUS_ACTIVE = 0x01;
    private static final int STATUS_ERROR = 0x02;
    private static final int STATUS_INTERRUPT = 0x04;
    private static final int STATUS_DMA_CAPABLE = 0x60;

    /** Eight times what fits in the 64 KiB that a table may have. It ends a table that has no last descriptor. */
    private static final int MAX_REGIONS = 0x1_0000;

    private int command;
    private int status;
    private int table;

    /** @param startedOrStopped runs when the guest has changed the start bit */
    void declare(Registers registers, int base, Runnable startedOrStopped) {
        registers
                .readWrite(base, "BMIC", () -> command, value -> setCommand((int) value, startedOrStopped))
                .readWrite(base + 1, "reserved", () -> 0, _ -> {})
                .readWrite(base + 2, "BMIS", () -> status, value -> setStatus((int) value))
                .readWrite(base + 3, "reserved", () -> 0, _ -> {});
        for (int index = 0; index < Integer.BYTES; index++) {
            int shift = Byte.SIZE * index;
            registers.readWrite(
                    base + 4 + index,
                    "BMIDTP",
                    () -> table >>> shift,
                    value -> table = ((table & ~(0xff << shift)) | ((int) value << shift)) & ~3);
        }
    }

    boolean isActive() {
        return (status & STATUS_ACTIVE) != 0;
    }

    PrdTable regions(GuestMemory memory) {
        return new PrdTable(memory, PrdTable.Format.BUS_MASTER, Integer.toUnsignedLong(table), MAX_REGIONS);
    }

    void noteInterrupt() {
        status |= STATUS_INTERRUPT;
    }

    void noteEndOfTable() {
        status &= ~STATUS_ACTIVE;
    }

    void noteBusError() {
        status = (status & ~STATUS_ACTIVE) | STATUS_ERROR;
    }

    private void setCommand(int value, Runnable startedOrStopped) {
        boolean changed = ((command ^ value) & COMMAND_START) != 0;
        command = value & (COMMAND_START | COMMAND_WRITES_MEMORY);
        if (changed) {
            status = (value & COMMAND_START) != 0 ? status | STATUS_ACTIVE : status & ~STATUS_ACTIVE;
            startedOrStopped.run();
        }
    }

    private void setStatus(int value) {
        int cleared = value & (STATUS_ERROR | STATUS_INTERRUPT);
        status = (status & ~cleared & ~STATUS_DMA_CAPABLE) | (value & STATUS_DMA_CAPABLE);
    }
}
