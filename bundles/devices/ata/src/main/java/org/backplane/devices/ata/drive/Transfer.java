package org.backplane.devices.ata.drive;

import org.backplane.api.block.Medium;
import org.backplane.api.state.State;

/**
 * What is left to do of a command that a drive has decoded. Doing it twice does no harm, so a controller keeps it in
 * its state, and a successor does it again.
 */
public final class Transfer implements State {
    /** How the data crosses the cable. */
    public enum Protocol {
        PIO,
        DMA,
        QUEUED
    }

    enum Work {
        NONE,
        REPLY,
        READ,
        VERIFY,
        WRITE,
        WRITE_THROUGH,
        FLUSH,
        TRIM
    }

    /** More than READ (12) can ask for. */
    private static final long MAX_LENGTH = 1L << 44;

    Work work = Work.NONE;
    Protocol protocol = Protocol.PIO;
    Addressing addressing = Addressing.LBA48;
    boolean packet;

    /** On the medium, in bytes. */
    long offset;

    long length;
    int blockBytes = Medium.SECTOR_SIZE;
    byte[] reply = {};

    /** For the error register, if the drive has refused the command. */
    int error;

    static Transfer none() {
        return new Transfer();
    }

    static Transfer refused(int error) {
        Transfer transfer = new Transfer();
        transfer.error = error;
        return transfer;
    }

    static Transfer aborted() {
        return refused(TaskFile.ABRT);
    }

    static Transfer flush() {
        return of(Work.FLUSH, 0, 0);
    }

    static Transfer reply(byte[] data) {
        Transfer transfer = of(Work.REPLY, 0, data.length);
        transfer.reply = data;
        return transfer;
    }

    static Transfer of(Work work, long offset, long length) {
        Transfer transfer = new Transfer();
        transfer.work = work;
        transfer.offset = offset;
        transfer.length = length;
        return transfer;
    }

    Transfer by(Protocol chosen) {
        protocol = chosen;
        return this;
    }

    Transfer inBlocksOf(int bytes) {
        blockBytes = bytes;
        return this;
    }

    public Protocol protocol() {
        return protocol;
    }

    public boolean isPacket() {
        return packet;
    }

    /** Whether the data is the drive's own, of which a host may take less than there is. */
    public boolean isReply() {
        return work == Work.REPLY;
    }

    public boolean isToHost() {
        return work == Work.REPLY || work == Work.READ;
    }

    /** How much crosses the cable. */
    public long dataBytes() {
        return work == Work.VERIFY ? 0 : length;
    }

    /** The most that PIO moves for one data request. */
    public int blockBytes() {
        return blockBytes;
    }

    /** What the data can be cut into. A disk's blocks have a fixed size, while a packet device says the size of each. */
    public int smallestBlockBytes() {
        return packet ? Disc.BLOCK_BYTES : blockBytes;
    }

    @Override
    public void validate() {
        long most = switch (work) {
            case NONE, FLUSH -> 0;
            case REPLY -> reply.length;
            case TRIM -> Trim.MAX_BLOCKS * Medium.SECTOR_SIZE;
            case READ, VERIFY, WRITE, WRITE_THROUGH -> MAX_LENGTH;
        };
        State.requireRange("length", length, 0, most);
        State.requireRange("offset", offset, 0, (1L << 48) * Medium.SECTOR_SIZE);
        State.requireRange("blockBytes", blockBytes, 2, 0xfffe);
    }
}
