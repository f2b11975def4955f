package org.backplane.devices.ata.drive;

import java.nio.ByteBuffer;

/** A SCSI command descriptor block. */
final class Packet {
    static final int TEST_UNIT_READY = 0x00;
    static final int REQUEST_SENSE = 0x03;
    static final int INQUIRY = 0x12;
    static final int MODE_SENSE_6 = 0x1a;
    static final int START_STOP_UNIT = 0x1b;
    static final int PREVENT_ALLOW_MEDIUM_REMOVAL = 0x1e;
    static final int READ_CAPACITY = 0x25;
    static final int READ_10 = 0x28;
    static final int SEEK_10 = 0x2b;
    static final int READ_SUB_CHANNEL = 0x42;
    static final int READ_TOC = 0x43;
    static final int GET_CONFIGURATION = 0x46;
    static final int GET_EVENT_STATUS_NOTIFICATION = 0x4a;
    static final int READ_DISC_INFORMATION = 0x51;
    static final int READ_TRACK_INFORMATION = 0x52;
    static final int MODE_SENSE_10 = 0x5a;
    static final int READ_12 = 0xa8;
    static final int READ_DISC_STRUCTURE = 0xad;
    static final int SET_CD_SPEED = 0xbb;
    static final int MECHANISM_STATUS = 0xbd;
    static final int READ_CD = 0xbe;

    private final ByteBuffer bytes;

    Packet(byte[] bytes) {
        this.bytes = ByteBuffer.wrap(bytes);
    }

    int opcode() {
        return int8(0);
    }

    int int8(int offset) {
        return Byte.toUnsignedInt(bytes.get(offset));
    }

    int int16(int offset) {
        return Short.toUnsignedInt(bytes.getShort(offset));
    }

    long int32(int offset) {
        return Integer.toUnsignedLong(bytes.getInt(offset));
    }

    boolean bit(int offset, int bit) {
        return (int8(offset) & (1 << bit)) != 0;
    }

    /** The most that the host takes of the reply. */
    int allocationLength() {
        return switch (opcode()) {
            case REQUEST_SENSE, MODE_SENSE_6 -> int8(4);
            case INQUIRY -> int16(3);
            case READ_CAPACITY -> 8;
            case READ_DISC_STRUCTURE, MECHANISM_STATUS -> int16(8);
            default -> int16(7);
        };
    }
}
