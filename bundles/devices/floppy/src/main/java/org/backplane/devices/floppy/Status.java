package org.backplane.devices.floppy;

/** The bits of the status registers that come as results. */
final class Status {
    /** Of ST0 and ST3, and of a command's second byte. */
    static final int UNIT = 0x03;

    static final int HEAD = 0x04;

    static final int ST0_EQUIPMENT_CHECK = 0x10;
    static final int ST0_SEEK_END = 0x20;
    static final int ST0_ABNORMAL_TERMINATION = 0x40;
    static final int ST0_INVALID_COMMAND = 0x80;
    static final int ST0_POLLING = 0xc0;

    static final int ST1_MISSING_ADDRESS_MARK = 0x01;
    static final int ST1_NOT_WRITABLE = 0x02;
    static final int ST1_NO_DATA = 0x04;
    static final int ST1_DATA_ERROR = 0x20;
    static final int ST1_END_OF_CYLINDER = 0x80;

    static final int ST2_DATA_ERROR_IN_DATA_FIELD = 0x20;

    static final int ST3_ALWAYS = 0x28;
    static final int ST3_TRACK_0 = 0x10;
    static final int ST3_WRITE_PROTECTED = 0x40;

    private Status() {}
}
