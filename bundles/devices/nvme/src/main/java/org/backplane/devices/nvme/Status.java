package org.backplane.devices.nvme;

/** How a command has ended (NVMe 1.4, section 4.6.1). Each code has its status code type in the upper byte. */
enum Status {
    SUCCESS(0x000),
    INVALID_OPCODE(0x001),
    INVALID_FIELD(0x002),
    DATA_TRANSFER_ERROR(0x004),
    ABORT_REQUESTED(0x007),
    INVALID_NAMESPACE(0x00b),
    COMMAND_SEQUENCE_ERROR(0x00c),
    PRP_OFFSET_INVALID(0x013),
    NAMESPACE_IS_WRITE_PROTECTED(0x020),
    LBA_OUT_OF_RANGE(0x080),
    COMPLETION_QUEUE_INVALID(0x100),
    INVALID_QUEUE_IDENTIFIER(0x101),
    INVALID_QUEUE_SIZE(0x102),
    ASYNC_EVENT_REQUEST_LIMIT_EXCEEDED(0x105),
    INVALID_INTERRUPT_VECTOR(0x108),
    INVALID_LOG_PAGE(0x109),
    INVALID_QUEUE_DELETION(0x10c),
    FEATURE_NOT_SAVEABLE(0x10d),
    WRITE_FAULT(0x280),
    UNRECOVERED_READ_ERROR(0x281);

    private static final int DO_NOT_RETRY = 1 << 14;

    private final int code;

    Status(int code) {
        this.code = code;
    }

    /** The status field of a completion. Only what the medium or an abort has caused may go better next time. */
    int field() {
        return this == SUCCESS || this == ABORT_REQUESTED || isMediaError() ? code : code | DO_NOT_RETRY;
    }

    boolean isMediaError() {
        return this == WRITE_FAULT || this == UNRECOVERED_READ_ERROR;
    }

    /** Ends the command with this status, unless a condition holds. */
    void unless(boolean condition) throws Refusal {
        if (!condition) {
            throw new Refusal(this);
        }
    }
}
