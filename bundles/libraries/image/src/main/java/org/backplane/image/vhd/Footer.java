package org.backplane.image.vhd;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Set;
import java.util.UUID;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;

/**
 * The hard disk footer: the last sector of every VHD, and also the first of those that grow.
 *
 * @param dataEnd where the footer is, or belongs if a crash took it
 */
record Footer(Fields fields, int type, long size, long dataEnd) {
    static final int FIXED = 2;
    static final int DYNAMIC = 3;
    static final int DIFFERENCING = 4;
    static final long MAX_SIZE = 2040L << 30;

    private static final long CONECTIX = 0x636f6e6563746978L;
    private static final int FEATURES = 8;
    private static final int FORMAT_VERSION = 12;
    private static final int DATA_OFFSET = 16;
    private static final int TIME_STAMP = 24;
    private static final int CREATOR_APPLICATION = 28;
    private static final int CREATOR_VERSION = 32;
    private static final int CREATOR_HOST_OS = 36;
    private static final int ORIGINAL_SIZE = 40;
    private static final int CURRENT_SIZE = 48;
    private static final int DISK_GEOMETRY = 56;
    private static final int DISK_TYPE = 60;
    private static final int CHECKSUM = 64;
    private static final int UNIQUE_ID = 68;

    private static final int FEATURE_RESERVED = 2;
    private static final int VERSION_1_0 = 0x00010000;
    private static final long YEAR_2000 = 946_684_800;

    /** Virtual PC, and QEMU in its likeness, go by the geometry. All others go by the size in bytes. */
    private static final Set<String> SIZED_BY_GEOMETRY = Set.of("vpc ", "qemu");

    static boolean isIn(HostFile file) throws IOException {
        return hasCookie(sectorAt(file, 0)) || hasCookie(sectorAt(file, lastSector(file)));
    }

    static Footer read(HostFile file) throws IOException {
        long last = lastSector(file);
        ByteBuffer atEnd = sectorAt(file, last);
        // A fixed disk's first sector is the guest's. In the others, after a crash, the last one may be.
        boolean useCopy = isValid(sectorAt(file, 0)) && !(isValid(atEnd) && atEnd.getInt(DISK_TYPE) == FIXED);
        if (!useCopy && !isValid(atEnd)) {
            throw FormatErrors.damaged(file, isIn(file) ? "its footer's checksum is wrong" : "it has no VHD footer");
        }
        // Before 2004 a footer lacked its last byte.
        Fields fields = new Fields(file, useCopy ? 0 : last, SECTOR - 1, BIG_ENDIAN);
        ByteBuffer bytes = fields.unchecked();
        if (bytes.getShort(FORMAT_VERSION) != 1) {
            throw FormatErrors.unsupported(file, "VHD version " + (int) bytes.getChar(FORMAT_VERSION));
        }
        int type = fields.u32("disk type", DISK_TYPE, FIXED, DIFFERENCING);
        long size = fields.u64("current size", CURRENT_SIZE, 0, type == FIXED ? Long.MAX_VALUE : 2L << 40) & -SECTOR;
        int geometry = bytes.getInt(DISK_GEOMETRY);
        String creator = US_ASCII.decode(bytes.slice(CREATOR_APPLICATION, 4)).toString();
        if (SIZED_BY_GEOMETRY.contains(creator) && geometry != Geometry.LARGEST) {
            size = Geometry.sectorsOf(geometry) * SECTOR;
        }
        boolean endsInFooter = isValid(atEnd) && last > 0;
        return new Footer(fields, type, size, endsInFooter || type == FIXED ? last : file.length());
    }

    static ByteBuffer create(int type, long size, long dataOffset) {
        UUID id = UUID.randomUUID();
        ByteBuffer bytes = ByteBuffer.allocate(SECTOR)
                .putLong(0, CONECTIX)
                .putInt(FEATURES, FEATURE_RESERVED)
                .putInt(FORMAT_VERSION, VERSION_1_0)
                .putLong(DATA_OFFSET, dataOffset)
                .putInt(TIME_STAMP, (int) (Instant.now().getEpochSecond() - YEAR_2000))
                .put(CREATOR_APPLICATION, "bkpl".getBytes(US_ASCII))
                .putInt(CREATOR_VERSION, VERSION_1_0)
                .put(CREATOR_HOST_OS, "Wi2k".getBytes(US_ASCII))
                .putLong(ORIGINAL_SIZE, size)
                .putLong(CURRENT_SIZE, size)
                .putInt(DISK_GEOMETRY, Geometry.of(size / SECTOR))
                .putInt(DISK_TYPE, type)
                .putLong(UNIQUE_ID, id.getMostSignificantBits())
                .putLong(UNIQUE_ID + 8, id.getLeastSignificantBits());
        return bytes.putInt(CHECKSUM, checksum(bytes, CHECKSUM));
    }

    long dataOffset() {
        return fields.unchecked().getLong(DATA_OFFSET);
    }

    UUID id() {
        return new UUID(
                fields.unchecked().getLong(UNIQUE_ID), fields.unchecked().getLong(UNIQUE_ID + 8));
    }

    ByteBuffer toBytes() {
        return ByteBuffer.allocate(SECTOR).put(fields.unchecked().array());
    }

    /** The complement of the sum of all bytes but the checksum's own. */
    static int checksum(ByteBuffer bytes, int field) {
        int sum = 0;
        for (int i = 0; i < bytes.capacity(); i++) {
            sum += i >= field && i < field + Integer.BYTES ? 0 : Byte.toUnsignedInt(bytes.get(i));
        }
        return ~sum;
    }

    private static boolean isValid(ByteBuffer sector) {
        return hasCookie(sector) && sector.getInt(CHECKSUM) == checksum(sector, CHECKSUM);
    }

    private static boolean hasCookie(ByteBuffer sector) {
        return sector.getLong(0) == CONECTIX;
    }

    private static ByteBuffer sectorAt(HostFile file, long position) throws IOException {
        return Bytes.read(file, position, SECTOR, BIG_ENDIAN);
    }

    private static long lastSector(HostFile file) throws IOException {
        return Math.max(0, file.length() - 1) & -SECTOR;
    }
}
