package org.backplane.devices.ata.ide;

import org.backplane.api.device.DeviceContext;
import org.backplane.api.device.IoHandler;
import org.backplane.api.device.Registers;
import org.backplane.devices.ata.drive.TaskFile;

/** The command block of a channel, in which only the data register is wider than a byte. */
final class ChannelPorts implements IoHandler {
    private static final int DATA = 0;
    private static final int ERROR_FEATURES = 1;
    private static final int COUNT = 2;
    private static final int LBA_LOW = 3;
    private static final int DEVICE = 6;
    private static final int STATUS_COMMAND = 7;

    private final Channel channel;

    private ChannelPorts(Channel channel) {
        this.channel = channel;
    }

    static void map(DeviceContext context, Channel channel, int commandBlock, int controlBlock) {
        context.ports(commandBlock, 8, new ChannelPorts(channel));
        context.ports(
                controlBlock,
                1,
                Registers.of(8).readWrite(0, "control", channel::status, value -> channel.setControl((int) value)));
    }

    @Override
    public int maxSize() {
        return Integer.BYTES;
    }

    @Override
    public long read(long offset, int size) {
        long value = 0;
        for (int done = 0; done < size; done += offset == DATA ? 2 : 1) {
            long part = offset == DATA ? channel.readData() : readRegister((int) offset + done) & 0xff;
            value |= part << (Byte.SIZE * done);
        }
        return value;
    }

    @Override
    public void write(long offset, int size, long value) {
        for (int done = 0; done < size; done += offset == DATA ? 2 : 1) {
            int part = (int) (value >>> (Byte.SIZE * done));
            if (offset == DATA) {
                channel.writeData(part);
            } else {
                writeRegister((int) offset + done, part & 0xff);
            }
        }
    }

    private int readRegister(int register) {
        if (register == STATUS_COMMAND) {
            return channel.takeStatus();
        }
        if (channel.isEmpty()) {
            return 0;
        }
        TaskFile registers = channel.selectedRegisters();
        boolean previous = channel.readsPreviousBytes();
        return switch (register) {
            case ERROR_FEATURES -> registers.error;
            case COUNT -> registers.count >>> (previous ? 8 : 0);
            case DEVICE -> registers.device;
            default -> (int) (registers.lba >>> (Byte.SIZE * (register - LBA_LOW) + (previous ? 24 : 0)));
        };
    }

    /** A register that 48-bit commands use keeps the byte that it had as its upper one. */
    private void writeRegister(int register, int value) {
        switch (register) {
            case STATUS_COMMAND -> channel.command(value);
            case DEVICE -> channel.select(value);
            case ERROR_FEATURES -> channel.latch(file -> file.features = ((file.features << 8) | value) & 0xffff);
            case COUNT -> channel.latch(file -> file.count = ((file.count << 8) | value) & 0xffff);
            default -> channel.latch(file -> file.lba = pushed(file.lba, Byte.SIZE * (register - LBA_LOW), value));
        }
    }

    private static long pushed(long lba, int shift, long value) {
        long current = 0xffL << shift;
        return (lba & ~current & ~(current << 24)) | ((lba & current) << 24) | (value << shift);
    }
}
