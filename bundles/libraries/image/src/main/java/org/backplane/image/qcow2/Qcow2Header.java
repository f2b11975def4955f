package org.backplane.image.qcow2;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.ParentLink;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;

/**
 * The checked header, with its extensions.
 *
 * @param incompatible the features that a program must know to use the image
 * @param autoclear the features that a program must switch off before it writes, unless it keeps them up
 */
record Qcow2Header(
        int version,
        int clusterBits,
        long size,
        L1 l1,
        long refcountTable,
        int refcountTableClusters,
        int refcountOrder,
        int snapshots,
        long snapshotTable,
        long incompatible,
        long autoclear,
        boolean zstd,
        Optional<ParentLink> backing) {
    static final int MAGIC = 0x514649fb;

    static final int VERSION = 4;
    static final int BACKING_FILE_OFFSET = 8;
    static final int BACKING_FILE_SIZE = 16;
    static final int CLUSTER_BITS = 20;
    static final int SIZE = 24;
    static final int CRYPT_METHOD = 32;
    static final int L1_SIZE = 36;
    static final int L1_TABLE_OFFSET = 40;
    static final int REFCOUNT_TABLE_OFFSET = 48;
    static final int REFCOUNT_TABLE_CLUSTERS = 56;
    static final int NB_SNAPSHOTS = 60;
    static final int SNAPSHOTS_OFFSET = 64;
    static final int INCOMPATIBLE_FEATURES = 72;
    static final int AUTOCLEAR_FEATURES = 88;
    static final int REFCOUNT_ORDER = 96;
    static final int HEADER_LENGTH = 100;
    static final int COMPRESSION_TYPE = 104;

    static final int V2_LENGTH = 72;
    static final int V3_LENGTH = 104;
    static final int V2_REFCOUNT_ORDER = 4;
    static final int EXTENSION_BACKING_FORMAT = 0xe2792aca;

    static final long DIRTY = 1;
    static final long CORRUPT = 1 << 1;
    private static final long EXTERNAL_DATA_FILE = 1 << 2;
    private static final long OTHER_COMPRESSION = 1 << 3;
    private static final long EXTENDED_L2 = 1 << 4;

    // These are QEMU's limits too.
    static final int MAX_L1_ENTRIES = 4 << 20;
    static final int MAX_REFCOUNT_TABLE = 8 << 20;
    static final int MAX_BACKING_NAME = 1023;
    private static final int MAX_SNAPSHOTS = 1 << 16;

    /** The top table of the disk, or of one of its snapshots. */
    record L1(long position, int entries) {
        static L1 read(Fields fields, String name, int positionField, int entriesField, int clusterSize)
                throws IOException {
            int entries = fields.u32(name + "'s size", entriesField, 0, MAX_L1_ENTRIES);
            long position = entries == 0 ? 0 : fields.unchecked().getLong(positionField);
            return new L1(fields.inFile(name, position, (long) entries * Long.BYTES, clusterSize), entries);
        }

        long length() {
            return (long) entries * Long.BYTES;
        }
    }

    int clusterSize() {
        return 1 << clusterBits;
    }

    int l2Entries() {
        return clusterSize() / Long.BYTES;
    }

    boolean has(long feature) {
        return (incompatible & feature) != 0;
    }

    static boolean isIn(HostFile file) throws IOException {
        return Bytes.read(file, 0, Integer.BYTES, BIG_ENDIAN).getInt() == MAGIC;
    }

    static Qcow2Header read(HostFile file) throws IOException {
        if (!isIn(file)) {
            throw FormatErrors.damaged(file, "it lacks the signature of a qcow2 image");
        }
        Fields fields = new Fields(file, 0, Bytes.SECTOR, BIG_ENDIAN);
        ByteBuffer bytes = fields.unchecked();
        int version = bytes.getInt(VERSION);
        if (version != 2 && version != 3) {
            throw FormatErrors.unsupported(file, "qcow version " + Integer.toUnsignedString(version));
        }
        if (bytes.getInt(CRYPT_METHOD) != 0) {
            throw FormatErrors.unsupported(file, "encryption");
        }
        boolean v3 = version == 3;
        long incompatible = v3 ? bytes.getLong(INCOMPATIBLE_FEATURES) : 0;
        requireSupported(file, incompatible);
        int clusterBits = fields.u32("cluster_bits", CLUSTER_BITS, 9, 21);
        int clusterSize = 1 << clusterBits;
        int length = v3 ? fields.u32("header_length", HEADER_LENGTH, V3_LENGTH, clusterSize) : V2_LENGTH;
        int compression = length > COMPRESSION_TYPE ? Byte.toUnsignedInt(bytes.get(COMPRESSION_TYPE)) : 0;
        if (compression > 1) {
            throw FormatErrors.unsupported(file, "compression type " + compression);
        }
        L1 l1 = L1.read(fields, "L1 table", L1_TABLE_OFFSET, L1_SIZE, clusterSize);
        int tableClusters =
                fields.u32("refcount_table_clusters", REFCOUNT_TABLE_CLUSTERS, 1, MAX_REFCOUNT_TABLE / clusterSize);
        long tableLength = (long) tableClusters * clusterSize;
        int snapshots = fields.u32("nb_snapshots", NB_SNAPSHOTS, 0, MAX_SNAPSHOTS);
        return new Qcow2Header(
                version,
                clusterBits,
                fields.u64("size", SIZE, 0, (long) l1.entries() << (2 * clusterBits - 3)) & -Bytes.SECTOR,
                l1,
                fields.inFile("refcount table", bytes.getLong(REFCOUNT_TABLE_OFFSET), tableLength, clusterSize),
                tableClusters,
                v3 ? fields.u32("refcount_order", REFCOUNT_ORDER, 0, 6) : V2_REFCOUNT_ORDER,
                snapshots,
                snapshots == 0 ? 0 : fields.inFile("snapshot table", bytes.getLong(SNAPSHOTS_OFFSET), 1, clusterSize),
                incompatible,
                v3 ? bytes.getLong(AUTOCLEAR_FEATURES) : 0,
                compression == 1,
                readBacking(file, fields, length, clusterSize));
    }

    private static void requireSupported(HostFile file, long incompatible) {
        long unknown = incompatible & ~(DIRTY | CORRUPT | OTHER_COMPRESSION);
        if ((unknown & EXTERNAL_DATA_FILE) != 0) {
            throw FormatErrors.unsupported(file, "an external data file");
        }
        if ((unknown & EXTENDED_L2) != 0) {
            throw FormatErrors.unsupported(file, "extended L2 entries (subclusters)");
        }
        if (unknown != 0) {
            throw FormatErrors.unsupported(file, "incompatible feature " + Long.numberOfTrailingZeros(unknown));
        }
    }

    private static Optional<ParentLink> readBacking(HostFile file, Fields fields, int headerLength, int clusterSize)
            throws IOException {
        int start = (int) fields.u64("backing_file_offset", BACKING_FILE_OFFSET, 0, clusterSize);
        int longest = Math.min(MAX_BACKING_NAME, clusterSize - start);
        int length = start == 0 ? 0 : fields.u32("backing_file_size", BACKING_FILE_SIZE, 0, longest);
        if (length == 0) {
            return Optional.empty();
        }
        byte[] bytes = Bytes.read(file, 0, start + length, BIG_ENDIAN).array();
        ByteBuffer cluster = ByteBuffer.wrap(bytes);
        String format = null;
        for (int at = headerLength; at + 8 <= start && cluster.getInt(at) != 0; ) {
            int extensionLength = cluster.getInt(at + 4);
            if (extensionLength < 0 || extensionLength > start - at - 8) {
                throw FormatErrors.damaged(file, "its header extension at byte " + at + " is too long");
            }
            if (cluster.getInt(at) == EXTENSION_BACKING_FORMAT) {
                format = new String(bytes, at + 8, Math.min(extensionLength, 32), US_ASCII);
            }
            at += 8 + (int) Bytes.roundUp(extensionLength, 8);
        }
        String name = new String(bytes, start, length, UTF_8);
        return Optional.of(new ParentLink(List.of(name), "vpc".equals(format) ? "vhd" : format, null, null));
    }
}
