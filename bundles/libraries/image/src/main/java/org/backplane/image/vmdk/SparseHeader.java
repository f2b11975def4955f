package org.backplane.image.vmdk;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;

/**
 * The checked header of a hosted sparse extent, in bytes where the file has sectors.
 *
 * @param redundantDirectory 0 if there is none
 * @param overhead where grains may start
 */
record SparseHeader(
        int flags,
        long capacity,
        int grainSize,
        long descriptor,
        long descriptorLength,
        int tableEntries,
        long directory,
        long redundantDirectory,
        long overhead) {
    static final int NEWLINE_TEST = 1;
    static final int REDUNDANT_TABLES = 1 << 1;
    static final int ZEROED_GRAINS = 1 << 2;
    static final int COMPRESSED = 1 << 16;
    static final int UNCLEAN_SHUTDOWN = 72;

    private static final int SPARSE_MAGICNUMBER = 0x564d444b;
    private static final int COWDISK_MAGIC = 0x44574f43;
    private static final int VERSION = 4;
    private static final int FLAGS = 8;
    private static final int CAPACITY = 12;
    private static final int GRAIN_SIZE = 20;
    private static final int DESCRIPTOR_OFFSET = 28;
    private static final int DESCRIPTOR_SIZE = 36;
    private static final int NUM_GTES_PER_GT = 44;
    private static final int RGD_OFFSET = 48;
    private static final int GD_OFFSET = 56;
    private static final int OVERHEAD = 64;
    private static final int END_LINE_CHARS = 73;
    private static final int COMPRESS_ALGORITHM = 77;

    private static final long GD_AT_END = -1;
    private static final int COMPRESSION_DEFLATE = 1;
    private static final int INTACT_LINE_ENDS = 0x0a0d200a;
    private static final int MAX_TABLES = 1 << 21;

    boolean has(int flag) {
        return (flags & flag) != 0;
    }

    int tableLength() {
        return tableEntries * Integer.BYTES;
    }

    long tables() {
        return Math.ceilDiv(capacity, (long) grainSize * tableEntries);
    }

    static boolean isIn(HostFile file) throws IOException {
        int magic = Bytes.read(file, 0, Integer.BYTES, LITTLE_ENDIAN).getInt();
        return magic == SPARSE_MAGICNUMBER || magic == COWDISK_MAGIC;
    }

    static SparseHeader read(HostFile file) throws IOException {
        Fields fields = new Fields(file, 0, SECTOR, LITTLE_ENDIAN);
        if (fields.unchecked().getInt(0) == COWDISK_MAGIC) {
            throw FormatErrors.unsupported(file, "the sparse extents of ESX (COWD)");
        }
        if (fields.unchecked().getInt(0) != SPARSE_MAGICNUMBER) {
            throw FormatErrors.damaged(file, "it lacks the signature of a sparse VMDK extent");
        }
        if (fields.unchecked().getLong(GD_OFFSET) == GD_AT_END) {
            // A stream's writer knows the place only when it is done, and repeats the header before the end marker.
            fields = new Fields(file, (file.length() & -SECTOR) - 2 * SECTOR, SECTOR, LITTLE_ENDIAN);
            if (fields.unchecked().getInt(0) != SPARSE_MAGICNUMBER) {
                throw FormatErrors.damaged(file, "its footer is missing, so it may be cut short");
            }
        }
        return parse(file, fields);
    }

    private static SparseHeader parse(HostFile file, Fields fields) throws IOException {
        ByteBuffer bytes = fields.unchecked();
        int version = bytes.getInt(VERSION);
        if (version < 1 || version > 3) {
            throw FormatErrors.unsupported(file, "VMDK version " + Integer.toUnsignedString(version));
        }
        int flags = bytes.getInt(FLAGS);
        if ((flags & NEWLINE_TEST) != 0 && bytes.getInt(END_LINE_CHARS) != INTACT_LINE_ENDS) {
            throw FormatErrors.damaged(file, "its line ends were changed, as by a transfer in text mode");
        }
        int algorithm = bytes.getChar(COMPRESS_ALGORITHM);
        if (algorithm > COMPRESSION_DEFLATE) {
            throw FormatErrors.unsupported(file, "compression algorithm " + algorithm);
        }
        int grain = fields.powerOfTwo("grain size", bytes.getLong(GRAIN_SIZE), 1, (16 << 20) / SECTOR);
        int entries = fields.u32("number of entries in a grain table", NUM_GTES_PER_GT, 1, 512);
        long sectors = file.length() / SECTOR;
        long descriptor = fields.u64("descriptor's offset", DESCRIPTOR_OFFSET, 0, sectors);
        long longest = Math.min(sectors - descriptor, Descriptor.MAX_LENGTH / SECTOR);
        boolean redundant = (flags & REDUNDANT_TABLES) != 0 && (flags & COMPRESSED) == 0;
        SparseHeader header = new SparseHeader(
                algorithm == COMPRESSION_DEFLATE ? flags | COMPRESSED : flags,
                fields.u64("capacity", CAPACITY, 0, (long) MAX_TABLES * entries * grain) * SECTOR,
                grain * SECTOR,
                descriptor * SECTOR,
                descriptor == 0 ? 0 : fields.u64("descriptor's size", DESCRIPTOR_SIZE, 0, longest) * SECTOR,
                entries,
                fields.u64("grain directory's offset", GD_OFFSET, 1, sectors) * SECTOR,
                redundant ? fields.u64("redundant grain directory's offset", RGD_OFFSET, 1, sectors) * SECTOR : 0,
                fields.u64("overhead", OVERHEAD, 0, Bytes.roundUp(sectors, grain)) * SECTOR);
        fields.inFile("grain directory", header.directory, header.tables() * Integer.BYTES, SECTOR);
        fields.inFile("redundant grain directory", header.redundantDirectory, header.tables() * Integer.BYTES, SECTOR);
        return header;
    }

    ByteBuffer toBytes() {
        return ByteBuffer.allocate(SECTOR)
                .order(LITTLE_ENDIAN)
                .putInt(0, SPARSE_MAGICNUMBER)
                .putInt(VERSION, 1)
                .putInt(FLAGS, flags)
                .putLong(CAPACITY, capacity / SECTOR)
                .putLong(GRAIN_SIZE, grainSize / SECTOR)
                .putLong(DESCRIPTOR_OFFSET, descriptor / SECTOR)
                .putLong(DESCRIPTOR_SIZE, descriptorLength / SECTOR)
                .putInt(NUM_GTES_PER_GT, tableEntries)
                .putLong(RGD_OFFSET, redundantDirectory / SECTOR)
                .putLong(GD_OFFSET, directory / SECTOR)
                .putLong(OVERHEAD, overhead / SECTOR)
                .putInt(END_LINE_CHARS, INTACT_LINE_ENDS);
    }
}
