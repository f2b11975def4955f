package org.backplane.devices.ata.ide;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.device.GuestMemory;
import org.backplane.block.Outcome;
import org.backplane.devices.ata.drive.Drive;
import org.backplane.devices.ata.drive.PrdTable;
import org.backplane.devices.ata.drive.Result;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.drive.Transfer;
import org.backplane.devices.ata.ide.ChannelState.Phase;

/**
 * Takes a channel's command through the non-data, PIO, DMA and packet protocols of ATA/ATAPI-7, volume 2, clause 11.
 * PIO goes through a buffer of many blocks, so that the guest does not wait for the host at each.
 */
final class Exchange {
    private final ChannelState state;
    private final List<Drive> drives;
    private final GuestMemory memory;
    private final Runnable interrupt;
    private final Consumer<String> mistakes;

    Exchange(
            ChannelState state, List<Drive> drives, GuestMemory memory, Runnable interrupt, Consumer<String> mistakes) {
        this.state = state;
        this.drives = drives;
        this.memory = memory;
        this.interrupt = interrupt;
        this.mistakes = mistakes;
    }

    /** Starts the command in the active drive's registers. */
    void start() {
        if (drive().awaitsPacket(registers())) {
            state.buffer = new byte[Drive.PACKET_BYTES];
            state.blockEnd = Drive.PACKET_BYTES;
            registers().count = TaskFile.REASON_COMMAND;
            enter(Phase.PACKET);
        } else {
            begin();
        }
    }

    /** Whether it is the drive's turn, and not the guest's. */
    boolean isBusy() {
        return switch (state.phase) {
            case WORKING, FETCHING, STORING, DMA -> true;
            case IDLE, PACKET, DATA_IN, DATA_OUT, AWAITING_DMA -> false;
        };
    }

    /** Has the drive do its part of the present phase, from the start. */
    void proceed() {
        Transfer transfer = state.transfer;
        switch (state.phase) {
            case WORKING -> drive().move(transfer, (_, _) -> false, this::finish);
            case FETCHING -> drive().move(transfer, state.position, state.buffer.length, this::toBuffer, this::fetched);
            case STORING -> drive().move(transfer, state.position, state.buffer.length, this::fromBuffer, this::stored);
            case DMA -> moveByDma();
            case IDLE, PACKET, DATA_IN, DATA_OUT, AWAITING_DMA -> {}
        }
    }

    /** Forgets the command, if there is one. */
    void drop() {
        if (state.phase != Phase.IDLE) {
            drive().abandonAll();
            registers().status = TaskFile.READY;
            clear();
        }
    }

    /** Ends the command with an error. */
    void abort() {
        drive().abandonAll();
        finish(Result.BROKEN_OFF);
    }

    int readWord() {
        if (state.phase != Phase.DATA_IN) {
            return 0;
        }
        int word = 0;
        for (int shift = 0; shift < Short.SIZE && state.cursor < state.blockEnd; shift += Byte.SIZE) {
            word |= Byte.toUnsignedInt(state.buffer[state.cursor++]) << shift;
        }
        if (state.cursor == state.blockEnd) {
            offerNextBlock();
        }
        return word;
    }

    void writeWord(int word) {
        if (state.phase != Phase.DATA_OUT && state.phase != Phase.PACKET) {
            return;
        }
        for (int shift = 0; shift < Short.SIZE && state.cursor < state.blockEnd; shift += Byte.SIZE) {
            state.buffer[state.cursor++] = (byte) (word >>> shift);
        }
        if (state.cursor < state.blockEnd) {
            return;
        }
        if (state.phase == Phase.PACKET) {
            begin();
        } else if (state.cursor == state.buffer.length) {
            enter(Phase.STORING);
        } else {
            requestBlock(Phase.DATA_OUT);
            interrupt.run();
        }
    }

    /** A transfer that the guest stops starts over if the guest starts it again. */
    void busMasterChanged() {
        if (state.phase == Phase.AWAITING_DMA && state.busMaster.isActive()) {
            enter(Phase.DMA);
        } else if (state.phase == Phase.DMA && !state.busMaster.isActive()) {
            drive().abandonAll();
            enter(Phase.AWAITING_DMA);
        }
    }

    private void begin() {
        Transfer transfer = drive().begin(registers(), state.buffer);
        clear();
        state.transfer = transfer;
        if (transfer.dataBytes() == 0) {
            enter(Phase.WORKING);
        } else if (transfer.protocol() != Transfer.Protocol.PIO) {
            enter(state.busMaster.isActive() ? Phase.DMA : Phase.AWAITING_DMA);
        } else if (transfer.isToHost()) {
            nextBuffer();
            enter(Phase.FETCHING);
        } else {
            nextBuffer();
            requestBlock(Phase.DATA_OUT);
        }
    }

    private void enter(Phase phase) {
        state.phase = phase;
        registers().status = TaskFile.READY | (isBusy() ? TaskFile.BSY : TaskFile.DRQ);
        proceed();
    }

    /** Moves on to the data after the buffer's, and returns whether there is any. */
    private boolean nextBuffer() {
        state.position += state.buffer.length;
        state.buffer =
                new byte[(int) Math.min(state.transfer.dataBytes() - state.position, ChannelState.MAX_BUFFER_BYTES)];
        state.cursor = 0;
        state.blockEnd = 0;
        return state.buffer.length > 0;
    }

    private void requestBlock(Phase direction) {
        int bytes = Math.min(state.transfer.blockBytes(), state.buffer.length - state.cursor);
        state.blockEnd = state.cursor + bytes;
        if (state.transfer.isPacket()) {
            registers().count = TaskFile.REASON_TO_HOST;
            registers().setCylinder(bytes);
        }
        enter(direction);
    }

    /** The guest gets the whole blocks before an error, and then hears of an error at the first that it has not got. */
    private void fetched(Result result) {
        if (!result.isOk()) {
            int good = (int) (result.position() - state.position);
            state.buffer = Arrays.copyOf(state.buffer, good - good % state.transfer.smallestBlockBytes());
            state.failure = new Result(result.outcome(), state.position + state.buffer.length);
        }
        offerNextBlock();
    }

    private void offerNextBlock() {
        Result failure = state.failure;
        if (state.cursor < state.buffer.length) {
            requestBlock(Phase.DATA_IN);
            interrupt.run();
        } else if (failure != null) {
            finish(failure);
        } else if (nextBuffer()) {
            enter(Phase.FETCHING);
        } else if (state.transfer.isPacket()) {
            finish(new Result(Outcome.OK, state.position));
        } else {
            finishQuietly(new Result(Outcome.OK, state.position));
        }
    }

    private void stored(Result result) {
        if (result.isOk() && nextBuffer()) {
            requestBlock(Phase.DATA_OUT);
            interrupt.run();
        } else {
            finish(result);
        }
    }

    private void moveByDma() {
        Transfer transfer = state.transfer;
        PrdTable regions = state.busMaster.regions(memory);
        long room = regions.room(transfer.dataBytes());
        if (room < transfer.dataBytes() && !transfer.isReply()) {
            // The guest can tell by the interrupt that does not come.
            mistakes.accept("a PRD table has regions for %d of %d bytes".formatted(room, transfer.dataBytes()));
            state.busMaster.noteEndOfTable();
            enter(Phase.AWAITING_DMA);
            return;
        }
        boolean hasRoomToSpare = regions.reaches(room);
        drive().move(transfer, 0, room, regions.data(transfer.isToHost()), result -> {
            if (result.isBusError()) {
                state.busMaster.noteBusError();
            } else if (!hasRoomToSpare) {
                state.busMaster.noteEndOfTable();
            }
            finish(result);
        });
    }

    private void finish(Result result) {
        finishQuietly(result);
        interrupt.run();
    }

    private void finishQuietly(Result result) {
        drive().finish(state.transfer, result, registers());
        clear();
    }

    private void clear() {
        state.phase = Phase.IDLE;
        state.transfer = new Transfer();
        state.buffer = ChannelState.NO_BUFFER;
        state.position = 0;
        state.cursor = 0;
        state.blockEnd = 0;
        state.failure = null;
    }

    private boolean toBuffer(long position, MemorySegment piece) {
        MemorySegment.ofArray(state.buffer).asSlice(position).copyFrom(piece);
        return true;
    }

    private boolean fromBuffer(long position, MemorySegment piece) {
        piece.copyFrom(MemorySegment.ofArray(state.buffer).asSlice(position, piece.byteSize()));
        return true;
    }

    private Drive drive() {
        return drives.get(state.active);
    }

    private TaskFile registers() {
        return state.registers[state.active];
    }
}
