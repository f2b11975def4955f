package org.backplane.drivers.diskimage;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;

/**
 * The start of an {@link UndoFile}, which is rewritten in place.
 *
 * @param length where the last complete record ends
 * @param stamp the image's, when it was last at rest
 * @param busyUntil 0, or a time by which the writes that have begun since then will have changed the image's files
 * @param boot 0, or the run of the host that has writes in its cache which a loss of power could take in any order
 */
record UndoHeader(long diskSize, long length, Stamp stamp, long busyUntil, long boot) {
    static final int SIZE = 64;

    /** 0x89, "BPU", CR, LF, Ctrl-Z, LF. */
    private static final long MAGIC = 0x0a1a_0a0d_5550_4289L;

    private static final int VERSION = 1;
    private static final int CHECKED_BYTES = SIZE - Integer.BYTES;

    /** Whether the bytes start a file of this kind and version, damaged or not. */
    static boolean isOurs(ByteBuffer bytes) {
        return bytes.getLong(0) == MAGIC && bytes.getInt(Long.BYTES) == VERSION;
    }

    /** Empty if the checksum is wrong. */
    static Optional<UndoHeader> decode(ByteBuffer bytes) {
        if (bytes.getInt(CHECKED_BYTES) != UndoFile.checksum(bytes.slice(0, CHECKED_BYTES))) {
            return Optional.empty();
        }
        bytes.position(Long.BYTES + Integer.BYTES);
        return Optional.of(new UndoHeader(
                bytes.getLong(),
                bytes.getLong(),
                new Stamp(bytes.getLong(), bytes.getLong()),
                bytes.getLong(),
                bytes.getLong()));
    }

    byte[] encode() {
        ByteBuffer bytes = ByteBuffer.allocate(SIZE).order(ByteOrder.LITTLE_ENDIAN);
        bytes.putLong(MAGIC).putInt(VERSION).putLong(diskSize).putLong(length);
        bytes.putLong(stamp.digest()).putLong(stamp.newest()).putLong(busyUntil).putLong(boot);
        return bytes.putInt(UndoFile.checksum(bytes.slice(0, CHECKED_BYTES))).array();
    }

    UndoHeader withLength(long newLength) {
        return new UndoHeader(diskSize, newLength, stamp, busyUntil, boot);
    }

    UndoHeader busy(long until, long inBoot) {
        return new UndoHeader(diskSize, length, stamp, until, inBoot);
    }

    UndoHeader atRest(Stamp now) {
        return new UndoHeader(diskSize, length, now, 0, boot);
    }

    /** Whether an image with that stamp has been changed by nothing but the keepers of the undo file. */
    boolean accountsFor(Stamp now, long graceMillis) {
        return now.equals(stamp)
                || (busyUntil != 0
                        && now.newest() >= stamp.newest()
                        && now.newest() - graceMillis <= Math.max(busyUntil, stamp.newest()));
    }
}
