package org.backplane.devices.ata.drive;

/** Why a packet command has failed: the sense key, and the additional sense code with its qualifier. */
enum Sense {
    NO_SENSE(0x0, 0x0000),
    MEDIUM_NOT_PRESENT(0x2, 0x3a00),
    MEDIUM_NOT_PRESENT_TRAY_OPEN(0x2, 0x3a02),
    UNRECOVERED_READ_ERROR(0x3, 0x1100),
    INVALID_COMMAND_OPERATION_CODE(0x5, 0x2000),
    LOGICAL_BLOCK_ADDRESS_OUT_OF_RANGE(0x5, 0x2100),
    INVALID_FIELD_IN_CDB(0x5, 0x2400),
    CANNOT_READ_MEDIUM_INCOMPATIBLE_FORMAT(0x5, 0x3002),
    SAVING_PARAMETERS_NOT_SUPPORTED(0x5, 0x3900),
    MEDIUM_REMOVAL_PREVENTED(0x5, 0x5302),
    ILLEGAL_MODE_FOR_THIS_TRACK(0x5, 0x6400),
    MEDIUM_MAY_HAVE_CHANGED(0x6, 0x2800),
    ABORTED_COMMAND(0xb, 0x0000);

    private static final int CURRENT_ERROR = 0x70;
    private static final int INFORMATION_VALID = 0x80;
    private static final int FIXED_FORMAT_BYTES = 18;

    private final int key;
    private final int code;

    Sense(int key, int code) {
        this.key = key;
        this.code = code;
    }

    /** A packet device has the key in the upper half of its error register. */
    int errorRegister() {
        return key << 4;
    }

    /** What REQUEST SENSE returns. Only a read error has a block. */
    Reply data(int failedBlock) {
        boolean hasBlock = this == UNRECOVERED_READ_ERROR;
        return new Reply()
                .bytes(CURRENT_ERROR | (hasBlock ? INFORMATION_VALID : 0), 0, key)
                .int32(hasBlock ? failedBlock : 0)
                .bytes(FIXED_FORMAT_BYTES - 8)
                .zeros(4)
                .int16(code)
                .zeros(4);
    }
}
