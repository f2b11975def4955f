package org.backplane.devices.ata.ahci;

import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.drive.Transfer;

/** A command that a port has taken from its list, and its drive has begun. */
final class Command implements State {
    int slot;

    /** The addresses of its header and of its PRD table. */
    long header;

    long regions;
    int regionCount;

    TaskFile registers = new TaskFile();
    Transfer transfer = new Transfer();

    boolean isQueued() {
        return transfer.protocol() == Transfer.Protocol.QUEUED;
    }

    @Override
    public void validate() {
        State.requireRange("slot", slot, 0, Port.SLOTS - 1);
        State.requireRange("regionCount", regionCount, 0, 0xffff);
    }
}
