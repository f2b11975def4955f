package org.backplane.devices.ata.drive;

import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;
import org.backplane.api.device.DeviceContext;
import org.backplane.api.state.State;
import org.backplane.block.Disk;
import org.backplane.block.GuestData;
import org.backplane.block.Outcome;

/**
 * What is at the far end of a cable. A controller has it {@link #begin} a command, {@link #move} the data in one part
 * or in several, and {@link #finish}.
 */
public abstract sealed class Drive permits HardDisk, CdRom {
    public static final int PACKET_BYTES = 12;

    private static final int SET_TRANSFER_MODE = 0x03;
    private static final int DISABLE_READ_LOOK_AHEAD = 0x55;
    private static final int DISABLE_REVERTING_TO_DEFAULTS = 0x66;
    private static final int ENABLE_READ_LOOK_AHEAD = 0xaa;
    private static final int POWER_MODE_ACTIVE = 0xff;

    /** What reads as the signature where there is no drive. */
    private static final int NO_SIGNATURE = 0xffff;

    final Disk disk;
    final Cable cable;

    /** Unique within the machine. */
    final String serial;

    Drive(DeviceContext context, int lun, Cable cable) {
        this.cable = cable;
        serial = context.name() + "-" + lun;
        disk = new Disk(context, lun, this::mediumChanged);
    }

    /**
     * Takes a LUN of the device, for a hard disk unless it is among {@code cdRoms}.
     *
     * @param onPlug runs when a hard disk has come, gone or been exchanged
     */
    public static Drive at(DeviceContext context, int lun, Cable cable, CdRoms cdRoms, Runnable onPlug) {
        return cdRoms.contains(lun) ? new CdRom(context, lun, cable) : new HardDisk(context, lun, cable, onPlug);
    }

    /** For the controller to make part of its own. */
    public abstract State state();

    public abstract boolean isPresent();

    /** Whether the command in the registers needs a packet before it can begin. */
    public abstract boolean awaitsPacket(TaskFile registers);

    /** Decodes a command, and does the part of it that must happen only once. */
    public abstract Transfer begin(TaskFile registers, byte[] packet);

    /** Leaves the command's status in the registers. */
    public abstract void finish(Transfer transfer, Result result, TaskFile registers);

    abstract void sign(TaskFile registers);

    abstract void mediumChanged();

    /** Whether the medium has changed and the guest has yet to find out, so that no transfer is meant for it. */
    abstract boolean hasStrangeMedium();

    /** Whether a command is no more than a {@link #reset}. */
    public final boolean isResetBy(int opcode) {
        return opcode == Opcode.EXECUTE_DEVICE_DIAGNOSTIC || (opcode == Opcode.DEVICE_RESET && this instanceof CdRom);
    }

    /** Does all of a transfer. {@code done} may run within the call. */
    public final void move(Transfer transfer, GuestData data, Consumer<Result> done) {
        move(transfer, 0, transfer.length, data, done);
    }

    /** Does {@code length} bytes of a transfer, from {@code position} on, where {@code data} starts. */
    public final void move(Transfer transfer, long position, long length, GuestData data, Consumer<Result> done) {
        Consumer<Outcome> whole =
                outcome -> done.accept(new Result(outcome, outcome == Outcome.OK ? position + length : position));
        switch (transfer.work) {
            case NONE -> whole.accept(Outcome.OK);
            case REPLY -> {
                boolean copied =
                        data.copy(0, MemorySegment.ofArray(transfer.reply).asSlice(position, length));
                whole.accept(copied ? Outcome.OK : Outcome.BAD_BUFFER);
            }
            case FLUSH -> disk.flush(whole);
            case TRIM -> Trim.run(disk, (int) length, data, whole);
            case READ, VERIFY, WRITE, WRITE_THROUGH ->
                new MediumAccess(this, transfer, position, data, done).run(length);
        }
    }

    /** Drops the commands under way, and leaves the signature in the registers. Settings stay as they are. */
    public final void reset(TaskFile registers) {
        abandonAll();
        registers.device = 0;
        if (isPresent()) {
            sign(registers);
        } else {
            registers.sign(NO_SIGNATURE, 0);
        }
    }

    /** No {@code move} touches the guest or calls back from now on. */
    public final void abandonAll() {
        disk.abandonAll();
    }

    public final void suspend() {
        disk.suspend();
    }

    public final void resume() {
        disk.resume();
    }

    /** The commands that both kinds of drive have. Neither ever spins down. */
    static Transfer beginCommon(TaskFile registers, TransferMode mode) {
        return switch (registers.command) {
            case Opcode.IDLE, Opcode.IDLE_IMMEDIATE, Opcode.STANDBY, Opcode.STANDBY_IMMEDIATE, Opcode.SLEEP ->
                Transfer.none();
            case Opcode.CHECK_POWER_MODE -> {
                registers.count = POWER_MODE_ACTIVE;
                yield Transfer.none();
            }
            case Opcode.SET_FEATURES ->
                switch (registers.features & 0xff) {
                    case SET_TRANSFER_MODE ->
                        mode.select(registers.count & 0xff) ? Transfer.none() : Transfer.aborted();
                    case ENABLE_READ_LOOK_AHEAD, DISABLE_READ_LOOK_AHEAD, DISABLE_REVERTING_TO_DEFAULTS ->
                        Transfer.none();
                    default -> Transfer.aborted();
                };
            default -> Transfer.aborted();
        };
    }
}
