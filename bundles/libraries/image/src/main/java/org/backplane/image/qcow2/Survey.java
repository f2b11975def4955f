package org.backplane.image.qcow2;

import static java.nio.ByteOrder.BIG_ENDIAN;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Fields;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Metadata;
import org.backplane.image.sparse.Tables;

/** Finds all the metadata of an image that is to be written, and can count the references to its clusters. */
final class Survey {
    private static final int SNAPSHOT_HEADER = 40;
    private static final int SNAPSHOT_L1_TABLE_OFFSET = 0;
    private static final int SNAPSHOT_L1_SIZE = 8;
    private static final int SNAPSHOT_ID_LENGTH = 12;
    private static final int SNAPSHOT_NAME_LENGTH = 14;
    private static final int SNAPSHOT_EXTRA_DATA_SIZE = 36;
    private static final int MAX_SNAPSHOT_EXTRA_DATA = 1024;

    /** Enough for 2 TiB of data in the usual clusters. Tables can be shared, so a small file could ask for any number. */
    private static final long MAX_ENTRIES_TO_COUNT = 1 << 25;

    private final HostFile file;
    private final Qcow2Header header;
    private final Metadata metadata;
    private final long end;
    private final List<Qcow2Header.L1> l1Tables = new ArrayList<>();
    private long snapshotTableLength;
    private long entriesCounted;

    Survey(HostFile file, Qcow2Header header, Metadata metadata) throws IOException {
        this.file = file;
        this.header = header;
        this.metadata = metadata;
        end = Bytes.roundUp(file.length(), header.clusterSize());
    }

    /** Adds all but the refcounts' own clusters to the metadata. */
    void findMetadata() throws IOException {
        metadata.addPart("header", 0, header.clusterSize());
        l1Tables.add(header.l1());
        for (int i = 0; i < header.snapshots(); i++) {
            Fields fields = new Fields(file, header.snapshotTable() + snapshotTableLength, SNAPSHOT_HEADER, BIG_ENDIAN);
            l1Tables.add(Qcow2Header.L1.read(
                    fields, "snapshot's L1 table", SNAPSHOT_L1_TABLE_OFFSET, SNAPSHOT_L1_SIZE, header.clusterSize()));
            int rest = fields.u32("snapshot's extra data size", SNAPSHOT_EXTRA_DATA_SIZE, 0, MAX_SNAPSHOT_EXTRA_DATA)
                    + fields.unchecked().getChar(SNAPSHOT_ID_LENGTH)
                    + fields.unchecked().getChar(SNAPSHOT_NAME_LENGTH);
            snapshotTableLength += Bytes.roundUp(SNAPSHOT_HEADER + rest, 8);
        }
        if (header.snapshotTable() + snapshotTableLength > end) {
            throw FormatErrors.damaged(file, "its snapshot table runs past the end of the file");
        }
        metadata.addPart("snapshot table", header.snapshotTable(), snapshotTableLength);
        l1Tables.forEach(l1 -> metadata.addPart("L1 table", l1.position(), l1.length()));

        Tables l1 = reader(header.l1().entries());
        for (int i = 0; i < header.l1().entries(); i++) {
            long l2 = l1.get(header.l1().position(), i) & Entries.OFFSET;
            if (l2 != 0) {
                addCluster("L2 table", l2);
            }
        }
    }

    void addCluster(String name, long position) {
        if (!isCluster(position)) {
            throw FormatErrors.damaged(file, notACluster(name, position));
        }
        metadata.addTable(position);
    }

    /** As in QEMU, a cluster under a shared L2 table counts once for each L1 table that leads to it. */
    void countReferences(Refcounts refcounts) throws IOException {
        entriesCounted = 0;
        countRange(refcounts, 0, header.clusterSize());
        countRange(refcounts, header.snapshotTable(), snapshotTableLength);
        for (Qcow2Header.L1 table : l1Tables) {
            spend(table.entries());
            countRange(refcounts, table.position(), table.length());
            Tables l1 = reader(table.entries());
            for (int i = 0; i < table.entries(); i++) {
                long l2 = l1.get(table.position(), i) & Entries.OFFSET;
                if (l2 != 0) {
                    countL2(refcounts, l2);
                }
            }
        }
    }

    private void countL2(Refcounts refcounts, long position) throws IOException {
        spend(header.l2Entries());
        count(refcounts, position);
        ByteBuffer entries = Bytes.read(file, position, header.clusterSize(), BIG_ENDIAN);
        while (entries.hasRemaining()) {
            for (long cluster : Entries.clustersOf(entries.getLong(), header.clusterBits())) {
                count(refcounts, cluster);
            }
        }
    }

    private void countRange(Refcounts refcounts, long position, long length) throws IOException {
        for (long done = 0; done < length; done += header.clusterSize()) {
            count(refcounts, position + done);
        }
    }

    private void count(Refcounts refcounts, long position) throws IOException {
        if (!isCluster(position)) {
            throw FormatErrors.broken(file, notACluster("cluster", position));
        }
        refcounts.addReference(position);
    }

    private void spend(int entries) throws IOException {
        entriesCounted += entries;
        if (entriesCounted > MAX_ENTRIES_TO_COUNT) {
            throw new IOException(file.path() + " was not closed cleanly, and is too large to be repaired here;"
                    + " run 'qemu-img check -r all' on it");
        }
    }

    private boolean isCluster(long position) {
        return position >= 0 && position < end && position % header.clusterSize() == 0;
    }

    private static String notACluster(String name, long position) {
        return "its " + name + " at byte " + position + " is not aligned, or lies past the end of the file";
    }

    private Tables reader(int entries) {
        return new Tables(file, BIG_ENDIAN, Long.BYTES, entries, 0);
    }
}
