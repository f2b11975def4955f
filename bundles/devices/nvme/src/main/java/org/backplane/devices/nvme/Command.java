package org.backplane.devices.nvme;

import java.nio.ByteBuffer;

/** A submission queue entry (NVMe 1.4, section 4.2), without the fields that nothing here reads. */
record Command(int dword0, int namespace, long prp1, long prp2, int dword10, int dword11, int dword12, int dword13) {
    static final int SIZE = 64;

    /** The namespace id that stands for all of them. */
    static final int BROADCAST = -1;

    private static final int FUSE_AND_PSDT = 0xc300;

    static Command parse(ByteBuffer entry) {
        return new Command(
                entry.getInt(0),
                entry.getInt(4),
                entry.getLong(24),
                entry.getLong(32),
                entry.getInt(40),
                entry.getInt(44),
                entry.getInt(48),
                entry.getInt(52));
    }

    int opcode() {
        return dword0 & 0xff;
    }

    int id() {
        return dword0 >>> 16;
    }

    /** Refuses a command that is fused, or has a scatter gather list. */
    void requirePlain() throws Refusal {
        Status.INVALID_FIELD.unless((dword0 & FUSE_AND_PSDT) == 0);
    }

    static long join(int low, int high) {
        return (long) high << Integer.SIZE | Integer.toUnsignedLong(low);
    }
}
