package org.backplane.devices.ata.ahci;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.function.Consumer;
import org.backplane.api.device.GuestMemory;
import org.backplane.block.GuestData;
import org.backplane.devices.ata.drive.Drive;
import org.backplane.devices.ata.drive.Opcode;
import org.backplane.devices.ata.drive.PrdTable;
import org.backplane.devices.ata.drive.Result;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.drive.Transfer;

/**
 * Takes a port's commands from its list to its drive, and reports their ends. Queued commands run together, and any
 * other runs alone. AHCI 1.3.1 has the structures in section 4.2, and what follows an error in 6.2.2.
 */
final class CommandEngine {
    private static final int HEADER_BYTES = 32;
    private static final int HEADER_PRDBC = 4;
    private static final int HEADER_CTBA = 8;
    private static final int TABLE_ACMD = 0x40;
    private static final int TABLE_PRDT = 0x80;

    private final PortState port;
    private final Drive drive;
    private final GuestMemory memory;
    private final Runnable interruptsChanged;
    private final Consumer<String> mistakes;

    CommandEngine(
            PortState port, Drive drive, GuestMemory memory, Runnable interruptsChanged, Consumer<String> mistakes) {
        this.port = port;
        this.drive = drive;
        this.memory = memory;
        this.interruptsChanged = interruptsChanged;
        this.mistakes = mistakes;
    }

    /** Begins the issued commands, going round the slots, until one has to wait. */
    void run() {
        while (!port.halted && port.commandIssue != 0 && isOnlyQueuedRunning()) {
            int ahead = Integer.numberOfTrailingZeros(Integer.rotateRight(port.commandIssue, port.currentSlot));
            port.currentSlot = (port.currentSlot + ahead) % Port.SLOTS;
            if (!fetch(port.currentSlot)) {
                return;
            }
        }
    }

    /** The guest has cleared PxCMD.ST. */
    void stop() {
        if (!isOnlyQueuedRunning()) {
            port.status = TaskFile.READY;
        }
        port.started = false;
        halt();
        port.commandIssue = 0;
        port.sataActive = 0;
        port.currentSlot = 0;
    }

    /** Drops the commands under way. Their bits stay set, for the guest to see which they were. */
    void halt() {
        drive.abandonAll();
        port.running.clear();
        port.halted = port.started;
    }

    /** Resets the drive, and takes the frame with its signature. */
    void resetDrive() {
        TaskFile registers = new TaskFile();
        drive.reset(registers);
        port.running.clear();
        port.signature = ((int) registers.lba << 8) | registers.count;
        show(registers);
        store(Fis.Received.REGISTER, Fis.register(registers));
    }

    void restored() {
        List.copyOf(port.running).forEach(this::move);
    }

    private boolean isOnlyQueuedRunning() {
        return port.running.isEmpty() || port.running.getFirst().isQueued();
    }

    /** Returns false if the command must wait for the queued ones. */
    private boolean fetch(int slot) {
        long header = port.commandList + (long) slot * HEADER_BYTES;
        long table = memory.read(header + HEADER_CTBA, 8) & -128;
        byte[] bytes = new byte[Fis.HOST_TO_DEVICE_BYTES];
        ByteBuffer frame = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        if (!memory.read(table, bytes, 0, bytes.length) || !Fis.isHostToDevice(frame)) {
            mistakes.accept("slot " + slot + " has no register FIS within reach");
            port.interruptStatus |= PortState.IS_HBFS;
            halt();
            return true;
        }
        if (!Fis.isCommand(frame)) {
            port.commandIssue &= ~(1 << slot);
            control(Fis.control(frame));
            return true;
        }
        Command command = new Command();
        command.slot = slot;
        command.header = header;
        command.regions = table + TABLE_PRDT;
        command.regionCount = (int) memory.read(header + 2, 2);
        command.registers = Fis.registersOf(frame);
        if (!port.running.isEmpty() && (!Opcode.isQueued(command.registers.command) || isRunning(slot))) {
            return false;
        }
        begin(command, table);
        return true;
    }

    private boolean isRunning(int slot) {
        for (Command command : port.running) {
            if (command.slot == slot) {
                return true;
            }
        }
        return false;
    }

    private void control(int bits) {
        boolean wasInReset = port.inSoftReset;
        port.inSoftReset = (bits & TaskFile.SRST) != 0;
        if (wasInReset && !port.inSoftReset) {
            resetDrive();
        }
    }

    private void begin(Command command, long table) {
        if (drive.isResetBy(command.registers.command)) {
            port.commandIssue &= ~(1 << command.slot);
            port.interruptStatus |= PortState.IS_DHRS;
            resetDrive();
            return;
        }
        byte[] packet = new byte[Drive.PACKET_BYTES];
        if (drive.awaitsPacket(command.registers)) {
            memory.read(table + TABLE_ACMD, packet, 0, packet.length);
        }
        command.transfer = drive.begin(command.registers, packet);
        port.running.add(command);
        port.error = 0;
        if (command.isQueued()) {
            port.commandIssue &= ~(1 << command.slot);
            port.status = TaskFile.READY;
        } else {
            port.status = TaskFile.READY | TaskFile.BSY;
        }
        move(command);
    }

    private void move(Command command) {
        Transfer transfer = command.transfer;
        PrdTable regions = new PrdTable(memory, PrdTable.Format.AHCI, command.regions, command.regionCount);
        GuestData data = regions.data(transfer.isToHost());
        long room = regions.room(transfer.dataBytes());
        if (room == transfer.dataBytes()) {
            drive.move(transfer, data, result -> finish(command, result));
            return;
        }
        port.interruptStatus |= PortState.IS_OFS;
        if (transfer.isReply()) {
            drive.move(transfer, 0, room, data, result -> finish(command, result));
        } else {
            mistakes.accept(
                    "slot %d has regions for %d of its %d bytes".formatted(command.slot, room, transfer.dataBytes()));
            finish(command, Result.BROKEN_OFF);
        }
    }

    private void finish(Command command, Result result) {
        TaskFile registers = command.registers;
        port.running.remove(command);
        drive.finish(command.transfer, result, registers);
        show(registers);
        if (command.isQueued()) {
            int finished = registers.hasFailed() ? 0 : 1 << command.slot;
            port.sataActive &= ~finished;
            receive(Fis.Received.SET_DEVICE_BITS, Fis.setDeviceBits(registers, finished));
        } else {
            finishUnqueued(command, result);
        }
        if (registers.hasFailed()) {
            port.interruptStatus |= PortState.IS_TFES | (result.isBusError() ? PortState.IS_HBFS : 0);
            halt();
        }
        run();
        interruptsChanged.run();
    }

    private void finishUnqueued(Command command, Result result) {
        Transfer transfer = command.transfer;
        TaskFile registers = command.registers;
        memory.write(command.header + HEADER_PRDBC, 4, Math.min(result.position(), transfer.dataBytes()));
        boolean movedByPio =
                transfer.protocol() == Transfer.Protocol.PIO && transfer.dataBytes() > 0 && !registers.hasFailed();
        if (movedByPio) {
            receive(Fis.Received.PIO_SETUP, Fis.pioSetup(registers, transfer));
        }
        // A PIO read alone ends with its data.
        if (!movedByPio || !transfer.isToHost() || transfer.isPacket()) {
            receive(Fis.Received.REGISTER, Fis.register(registers));
        }
        if (!registers.hasFailed()) {
            port.commandIssue &= ~(1 << command.slot);
        }
    }

    private void show(TaskFile registers) {
        port.status = registers.status;
        port.error = registers.error;
    }

    private void receive(Fis.Received kind, ByteBuffer frame) {
        store(kind, frame);
        port.interruptStatus |= kind.interrupt;
    }

    private void store(Fis.Received kind, ByteBuffer frame) {
        if (port.receivesFis) {
            memory.write(port.receivedFis + kind.offset, MemorySegment.ofBuffer(frame));
        }
    }
}
