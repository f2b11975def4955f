package org.backplane.devices.pc.dma;

import java.util.Arrays;
import java.util.function.Predicate;
import org.backplane.api.state.State;

/** The registers of one 8237A. As in the PIIX, the mask register can also be read. */
final class Controller implements State {
    static final int CHANNELS = 4;
    static final int REGISTERS = 16;

    private static final int STATUS_AND_COMMAND = 0x8;
    private static final int REQUEST = 0x9;
    private static final int SINGLE_MASK = 0xa;
    private static final int MODE = 0xb;
    private static final int CLEAR_BYTE_POINTER = 0xc;
    private static final int TEMPORARY_AND_MASTER_CLEAR = 0xd;
    private static final int CLEAR_MASK = 0xe;
    private static final int ALL_MASK = 0xf;

    private static final int CONTROLLER_DISABLE = 0x04;
    private static final int SET_BIT = 0x04;

    final Channel[] channels = {new Channel(), new Channel(), new Channel(), new Channel()};
    private int command;

    /** The byte pointer flip-flop, which all addresses and counts share. */
    private boolean highByte;

    @Override
    public void validate() {
        if (Arrays.asList(channels).contains(null)) {
            throw new IllegalArgumentException("a channel is missing");
        }
    }

    boolean serves(Channel channel) {
        return (command & CONTROLLER_DISABLE) == 0 && !channel.masked && !channel.isCascaded();
    }

    /** A bit for each channel on which a device can move data. */
    int servedChannels() {
        return bits(this::serves);
    }

    int read(int register) {
        return switch (register) {
            case STATUS_AND_COMMAND -> takeStatus();
            case TEMPORARY_AND_MASTER_CLEAR -> 0;
            case ALL_MASK -> bits(channel -> channel.masked);
            case REQUEST, SINGLE_MASK, MODE, CLEAR_BYTE_POINTER, CLEAR_MASK -> 0xff;
            default -> {
                Channel channel = channels[register / 2];
                yield (register % 2 == 0 ? channel.address : channel.count) >> nextByte() & 0xff;
            }
        };
    }

    void write(int register, int value) {
        Channel selected = channels[value & (CHANNELS - 1)];
        switch (register) {
            case STATUS_AND_COMMAND -> command = value;
            case REQUEST -> selected.requested = (value & SET_BIT) != 0;
            case SINGLE_MASK -> selected.masked = (value & SET_BIT) != 0;
            case MODE -> selected.mode = value;
            case CLEAR_BYTE_POINTER -> highByte = false;
            case TEMPORARY_AND_MASTER_CLEAR -> masterClear();
            case CLEAR_MASK -> setMasks(0);
            case ALL_MASK -> setMasks(value);
            default -> {
                if (register % 2 == 0) {
                    channels[register / 2].setAddressByte(nextByte(), value);
                } else {
                    channels[register / 2].setCountByte(nextByte(), value);
                }
            }
        }
    }

    private int nextByte() {
        highByte = !highByte;
        return highByte ? 0 : Byte.SIZE;
    }

    private int takeStatus() {
        int status = bits(channel -> channel.requested) << CHANNELS | bits(channel -> channel.reachedTerminalCount);
        for (Channel channel : channels) {
            channel.reachedTerminalCount = false;
        }
        return status;
    }

    private void masterClear() {
        command = 0;
        highByte = false;
        for (Channel channel : channels) {
            channel.masked = true;
            channel.requested = false;
            channel.reachedTerminalCount = false;
        }
    }

    private void setMasks(int masks) {
        for (int i = 0; i < CHANNELS; i++) {
            channels[i].masked = (masks & 1 << i) != 0;
        }
    }

    private int bits(Predicate<Channel> test) {
        int bits = 0;
        for (int i = 0; i < CHANNELS; i++) {
            bits |= test.test(channels[i]) ? 1 << i : 0;
        }
        return bits;
    }
}
