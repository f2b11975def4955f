package org.backplane.devices.ata.ahci;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.backplane.devices.ata.drive.TaskFile;
import org.backplane.devices.ata.drive.Transfer;

/** The frames of Serial ATA 2.6, section 10.3, that carry registers. */
final class Fis {
    static final int HOST_TO_DEVICE_BYTES = 20;

    private static final int REGISTER_HOST_TO_DEVICE = 0x27;
    private static final int COMMAND_UPDATE = 0x80;
    private static final int INTERRUPT = 0x40;
    private static final int DEVICE_TO_HOST = 0x20;

    /** The frames that a drive sends, and where in the received FIS structure a port puts each. */
    enum Received {
        PIO_SETUP(0x5f, 0x20, 20, PortState.IS_PSS),
        REGISTER(0x34, 0x40, 20, PortState.IS_DHRS),
        SET_DEVICE_BITS(0xa1, 0x58, 8, PortState.IS_SDBS);

        final int type;
        final int offset;
        final int bytes;
        final int interrupt;

        Received(int type, int offset, int bytes, int interrupt) {
            this.type = type;
            this.offset = offset;
            this.bytes = bytes;
            this.interrupt = interrupt;
        }
    }

    private Fis() {}

    static boolean isHostToDevice(ByteBuffer frame) {
        return frame.get(0) == REGISTER_HOST_TO_DEVICE;
    }

    /** If not, the frame is for the device control register. */
    static boolean isCommand(ByteBuffer frame) {
        return (frame.get(1) & COMMAND_UPDATE) != 0;
    }

    static int control(ByteBuffer frame) {
        return frame.get(15) & 0xff;
    }

    static TaskFile registersOf(ByteBuffer frame) {
        TaskFile registers = new TaskFile();
        registers.command = frame.get(2) & 0xff;
        registers.features = (frame.get(3) & 0xff) | ((frame.get(11) & 0xff) << 8);
        registers.lba = (frame.getInt(4) & 0xff_ffffL) | ((frame.getInt(8) & 0xff_ffffL) << 24);
        registers.device = frame.get(7) & 0xff;
        registers.count = frame.getShort(12) & 0xffff;
        return registers;
    }

    static ByteBuffer register(TaskFile registers) {
        ByteBuffer frame = start(Received.REGISTER, INTERRUPT, registers.status, registers.error);
        registers.putAddress(frame);
        return frame;
    }

    /** That of a transfer's last block, with the status that the command ends in. */
    static ByteBuffer pioSetup(TaskFile registers, Transfer transfer) {
        int flags = INTERRUPT | (transfer.isToHost() ? DEVICE_TO_HOST : 0);
        ByteBuffer frame = start(Received.PIO_SETUP, flags, registers.status | TaskFile.DRQ, registers.error);
        registers.putAddress(frame);
        long lastBlock = (transfer.dataBytes() - 1) % transfer.blockBytes() + 1;
        return frame.put(15, (byte) registers.status).putShort(16, (short) lastBlock);
    }

    static ByteBuffer setDeviceBits(TaskFile registers, int finishedTags) {
        return start(Received.SET_DEVICE_BITS, INTERRUPT, registers.status, registers.error)
                .putInt(4, finishedTags);
    }

    private static ByteBuffer start(Received kind, int flags, int status, int error) {
        return ByteBuffer.allocate(kind.bytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(0, (byte) kind.type)
                .put(1, (byte) flags)
                .put(2, (byte) status)
                .put(3, (byte) error);
    }
}
