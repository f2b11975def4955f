package org.backplane.image.vdi;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.UUID;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;

/**
 * The checked header of version 1.1.
 *
 * @param blockExtra bytes before each block that are not the guest's
 */
record VdiHeader(
        int type,
        long size,
        int blockSize,
        int blockExtra,
        int blocks,
        long mapPosition,
        long dataPosition,
        UUID id,
        UUID revision,
        UUID parentId,
        UUID parentRevision) {
    static final int TYPE_NORMAL = 1;
    static final int TYPE_FIXED = 2;
    static final int TYPE_DIFF = 4;
    static final int MAX_BLOCKS = 1 << 25;
    static final int USUAL_BLOCK_SIZE = 1 << 20;
    static final UUID NONE = new UUID(0, 0);

    static final int BLOCKS_ALLOCATED = 0x184;
    static final int UUID_MODIFY = 0x198;

    private static final int SIGNATURE = 0x40;
    private static final int VERSION = 0x44;
    private static final int HEADER_SIZE = 0x48;
    private static final int TYPE = 0x4c;
    private static final int OFFSET_BLOCKS = 0x154;
    private static final int OFFSET_DATA = 0x158;
    private static final int SECTOR_SIZE = 0x168;
    private static final int DISK_SIZE = 0x170;
    private static final int BLOCK_SIZE = 0x178;
    private static final int BLOCK_EXTRA = 0x17c;
    private static final int BLOCKS = 0x180;
    private static final int UUID_CREATE = 0x188;
    private static final int UUID_LINKAGE = 0x1a8;
    private static final int UUID_PARENT_MODIFY = 0x1b8;
    private static final int END = 0x1c8;

    private static final int IMAGE_SIGNATURE = 0xbeda107f;
    private static final int VERSION_1_1 = 0x00010001;
    private static final int MAX_BLOCK_SIZE = 64 << 20;

    static boolean isIn(HostFile file) throws IOException {
        return Bytes.read(file, SIGNATURE, Integer.BYTES, LITTLE_ENDIAN).getInt() == IMAGE_SIGNATURE;
    }

    static VdiHeader read(HostFile file) throws IOException {
        if (!isIn(file)) {
            throw FormatErrors.damaged(file, "it lacks the signature of a VDI image");
        }
        Fields fields = new Fields(file, 0, END, LITTLE_ENDIAN);
        ByteBuffer bytes = fields.unchecked();
        int version = bytes.getInt(VERSION);
        if (version >>> 16 != 1) {
            throw FormatErrors.unsupported(file, "VDI version " + (version >>> 16) + "." + (version & 0xffff));
        }
        int headerEnd = HEADER_SIZE + fields.u32("header size", HEADER_SIZE, END - HEADER_SIZE, 1 << 20);
        fields.u32("sector size", SECTOR_SIZE, SECTOR, SECTOR);
        int blockSize = fields.powerOfTwo("block size", bytes.getInt(BLOCK_SIZE), SECTOR, MAX_BLOCK_SIZE);
        int blocks = fields.u32("number of blocks", BLOCKS, 0, MAX_BLOCKS);
        int map = fields.u32("block map's offset", OFFSET_BLOCKS, headerEnd, 1 << 30);
        fields.inFile("block map", map, (long) blocks * Integer.BYTES, Integer.BYTES);
        return new VdiHeader(
                fields.u32("image type", TYPE, TYPE_NORMAL, TYPE_DIFF),
                Bytes.roundUp(fields.u64("disk size", DISK_SIZE, 0, (long) blocks * blockSize), SECTOR),
                blockSize,
                fields.u32("extra size of a block", BLOCK_EXTRA, 0, MAX_BLOCK_SIZE),
                blocks,
                map,
                fields.u32("data offset", OFFSET_DATA, map + blocks * Integer.BYTES, Integer.MAX_VALUE),
                uuidAt(bytes, UUID_CREATE),
                uuidAt(bytes, UUID_MODIFY),
                uuidAt(bytes, UUID_LINKAGE),
                uuidAt(bytes, UUID_PARENT_MODIFY));
    }

    /** The first sector of a new image. */
    ByteBuffer toBytes() {
        return ByteBuffer.allocate(SECTOR)
                .order(LITTLE_ENDIAN)
                .put(0, "<<< Backplane Disk Image >>>\n".getBytes(US_ASCII))
                .putInt(SIGNATURE, IMAGE_SIGNATURE)
                .putInt(VERSION, VERSION_1_1)
                .putInt(HEADER_SIZE, END - HEADER_SIZE)
                .putInt(TYPE, type)
                .putInt(OFFSET_BLOCKS, (int) mapPosition)
                .putInt(OFFSET_DATA, (int) dataPosition)
                .putInt(SECTOR_SIZE, SECTOR)
                .putLong(DISK_SIZE, size)
                .putInt(BLOCK_SIZE, blockSize)
                .putInt(BLOCK_EXTRA, blockExtra)
                .putInt(BLOCKS, blocks)
                .putInt(BLOCKS_ALLOCATED, type == TYPE_FIXED ? blocks : 0)
                .put(UUID_CREATE, bytesOf(id).array())
                .put(UUID_MODIFY, bytesOf(revision).array())
                .put(UUID_LINKAGE, bytesOf(parentId).array())
                .put(UUID_PARENT_MODIFY, bytesOf(parentRevision).array());
    }

    /** As in a GUID, the first three fields are little-endian. */
    static ByteBuffer bytesOf(UUID uuid) {
        long high = uuid.getMostSignificantBits();
        return ByteBuffer.allocate(16)
                .order(LITTLE_ENDIAN)
                .putInt((int) (high >>> 32))
                .putShort((short) (high >>> 16))
                .putShort((short) high)
                .putLong(Long.reverseBytes(uuid.getLeastSignificantBits()));
    }

    private static UUID uuidAt(ByteBuffer bytes, int at) {
        long high = (long) bytes.getInt(at) << 32 | (long) bytes.getChar(at + 4) << 16 | bytes.getChar(at + 6);
        return new UUID(high, Long.reverseBytes(bytes.getLong(at + 8)));
    }
}
