package org.backplane.devices.ata.ide;

import org.backplane.api.state.State;
import org.backplane.devices.ata.drive.Drive;
import org.backplane.devices.ata.drive.Result;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.drive.Transfer;
import org.jspecify.annotations.Nullable;

/** What a channel holds. One command at a time is under way on it, for either drive. */
final class ChannelState implements State {
    /** How far the command has come. */
    enum Phase {
        IDLE,

        /** The guest writes a packet to the buffer. */
        PACKET,

        /** The drive does a command that has no data. */
        WORKING,

        /** The drive fills the buffer. */
        FETCHING,

        /** The guest reads the buffer. */
        DATA_IN,

        /** The guest fills the buffer. */
        DATA_OUT,

        /** The drive writes the buffer. */
        STORING,

        AWAITING_DMA,
        DMA
    }

    static final int MAX_BUFFER_BYTES = 64 * 1024;
    static final byte[] NO_BUFFER = {};

    final State master;
    final State slave;

    /** Each drive has its own, and both take what the guest writes. */
    final TaskFile[] registers = {new TaskFile(), new TaskFile()};

    final BusMaster busMaster = new BusMaster();

    int selected;
    int control;
    boolean interruptPending;

    Phase phase = Phase.IDLE;

    /** The drive that has the command. */
    int active;

    Transfer transfer = new Transfer();

    /** The part of the data that PIO has come to. It starts at {@link #position}. */
    byte[] buffer = NO_BUFFER;

    long position;

    /** Where in the buffer the data register is, and where the present data request ends. */
    int cursor;

    int blockEnd;

    /** How a read ends once the guest has taken the good data in the buffer. */
    @Nullable
    Result failure;

    ChannelState(State master, State slave) {
        this.master = master;
        this.slave = slave;
    }

    @Override
    public void validate() {
        State.requireRange("selected", selected, 0, 1);
        State.requireRange("active", active, 0, 1);
        State.requireRange("the buffer's size", buffer.length, 0, MAX_BUFFER_BYTES);
        State.requireRange("blockEnd", blockEnd, 0, buffer.length);
        State.requireRange("cursor", cursor, 0, blockEnd);
        if (phase == Phase.PACKET) {
            State.requireRange("the packet's size", buffer.length, Drive.PACKET_BYTES, Drive.PACKET_BYTES);
        } else {
            State.requireRange("position", position, 0, transfer.dataBytes() - buffer.length);
        }
    }
}
