package org.backplane.devices.floppy;

import java.util.stream.Stream;

/** The commands of the 82077AA by their first bytes. */
enum Opcode {
    READ_TRACK(0x02, 0x60, 9),
    SPECIFY(0x03, 0x00, 3),
    SENSE_DRIVE_STATUS(0x04, 0x00, 2),
    WRITE_DATA(0x05, 0xe0, 9),
    READ_DATA(0x06, 0xe0, 9),
    RECALIBRATE(0x07, 0x00, 2),
    SENSE_INTERRUPT_STATUS(0x08, 0x00, 1),
    READ_ID(0x0a, 0x40, 2),
    FORMAT_TRACK(0x0d, 0x40, 6),
    DUMPREG(0x0e, 0x00, 1),
    SEEK(0x0f, 0x00, 3),
    VERSION(0x10, 0x00, 1),
    PERPENDICULAR_MODE(0x12, 0x00, 2),
    CONFIGURE(0x13, 0x00, 4),
    LOCK(0x14, 0x80, 1),
    VERIFY(0x16, 0xe0, 9),
    RELATIVE_SEEK(0x8f, 0x40, 3),
    INVALID(0x00, 0xff, 1);

    static final int MAX_LENGTH = 9;

    private final int code;
    private final int options;
    private final int length;

    Opcode(int code, int options, int length) {
        this.code = code;
        this.options = options;
        this.length = length;
    }

    static Opcode of(int firstByte) {
        return Stream.of(values())
                .filter(opcode -> (firstByte & ~opcode.options) == opcode.code)
                .findFirst()
                .orElseThrow();
    }

    /** In bytes, with the first. */
    int length() {
        return length;
    }
}
