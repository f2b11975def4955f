package org.backplane.devices.ata.drive;

import java.nio.ByteBuffer;
import org.backplane.api.state.State;

/** The command block registers, in which a command goes to a drive and its result comes back. */
public final class TaskFile implements State {
    public static final int BSY = 0x80;
    public static final int DRDY = 0x40;
    public static final int DSC = 0x10;
    public static final int DRQ = 0x08;
    public static final int ERR = 0x01;

    /** The status of a drive that waits for a command. */
    public static final int READY = DRDY | DSC;

    static final int UNC = 0x40;
    static final int IDNF = 0x10;
    static final int ABRT = 0x04;

    /** In {@link #count} during a packet command: the transfer is the packet or the status, and not data. */
    public static final int REASON_COMMAND = 0x01;

    public static final int REASON_TO_HOST = 0x02;

    /** In the device control register, which goes with these. */
    public static final int SRST = 0x04;

    private static final int DIAGNOSTICS_PASSED = 0x01;

    public int command;
    public int features;
    public int count;

    /** LBA low, mid and high from the lowest byte up, and then the three that only 48-bit commands use. */
    public long lba;

    public int device;
    public int status;
    public int error;

    @Override
    public void validate() {
        State.requireRange("features", features, 0, 0xffff);
        State.requireRange("count", count, 0, 0xffff);
        State.requireRange("lba", lba, 0, (1L << 48) - 1);
    }

    public boolean hasFailed() {
        return (status & ERR) != 0;
    }

    /** LBA mid and high: a cylinder, a packet command's byte count, or the kind of drive after a reset. */
    public int cylinder() {
        return (int) (lba >>> 8) & 0xffff;
    }

    public void setCylinder(int value) {
        lba = (lba & ~0xff_ff00L) | ((long) value << 8);
    }

    /** Stores the LBA, device and count fields where all frames and the queue's error log have them. */
    public void putAddress(ByteBuffer littleEndian) {
        littleEndian
                .putInt(4, ((int) lba & 0xff_ffff) | (device << 24))
                .putInt(8, (int) (lba >>> 24))
                .putShort(12, (short) count);
    }

    void end(int errorBits) {
        error = errorBits;
        status = errorBits == 0 ? READY : READY | ERR;
    }

    void sign(int signature, int newStatus) {
        count = 1;
        lba = ((long) signature << 8) | 1;
        error = DIAGNOSTICS_PASSED;
        status = newStatus;
    }
}
