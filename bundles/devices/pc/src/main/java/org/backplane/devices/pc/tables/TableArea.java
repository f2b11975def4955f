package org.backplane.devices.pc.tables;

import org.backplane.api.device.GuestMemory;
import org.backplane.devices.pc.aml.Bytes;

/** A range of guest memory that is filled with tables from its start. */
public final class TableArea {
    /** What the FACS needs, which is more than any other table does. */
    private static final int ALIGNMENT = 64;

    private final GuestMemory memory;
    private final int end;
    private int next;

    public TableArea(GuestMemory memory, int start, int end) {
        this.memory = memory;
        this.end = end;
        next = start;
    }

    /** Sets room aside for a structure that points to tables yet to come, and returns its address. */
    public int reserve(int size) {
        int address = next;
        if (size > end - address) {
            throw new IllegalStateException("the firmware's tables do not fit below 0x" + Integer.toHexString(end));
        }
        next += Math.ceilDiv(size, ALIGNMENT) * ALIGNMENT;
        return address;
    }

    public void fill(int address, Bytes table) {
        memory.write(address, table.toArray(), 0, table.size());
    }

    /** Writes a table, and returns its address. */
    public int add(Bytes table) {
        int address = reserve(table.size());
        fill(address, table);
        return address;
    }
}
