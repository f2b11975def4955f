package org.backplane.image.qcow2;

import static java.nio.ByteOrder.BIG_ENDIAN;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Metadata;
import org.backplane.image.sparse.Tables;
import org.backplane.image.sparse.Tail;

/**
 * How often each cluster of the file is used. A count in the file may be too high, which only leaks the cluster, and is
 * never too low: it rises before a table points to the cluster, and falls after none does.
 *
 * <p>New clusters come only from the end of the file, so wrong counts cannot make us hand out one that is in use. It
 * also means that they need not be counted until {@link #commitNewClusters}, along with the blocks that this takes.
 */
final class Refcounts {
    private static final int MAX_CHANGED_PAGES = 256;
    private static final int RELEASES_PER_PAGE = 128;
    private static final int ENTRIES_PER_SECTOR = Bytes.SECTOR / Long.BYTES;

    private final HostFile file;
    private final Tail tail;
    private final Metadata metadata;
    private final int clusterSize;
    private final int bits;
    private final int countsPerWord;
    private final long countsPerBlock;
    private final Tables blocks;
    private final BitSet changedTableSectors = new BitSet();
    private final Deque<Long> released = new ArrayDeque<>();
    private long[] table = {};
    private long tablePosition;
    private boolean tableMoved;

    /** The clusters from here to the tail's end are used once, and not yet counted. */
    private long counted;

    /** Starts with no table, so that all counts are zero. */
    Refcounts(HostFile file, Qcow2Header header, Tail tail, Metadata metadata) {
        this.file = file;
        this.tail = tail;
        this.metadata = metadata;
        clusterSize = header.clusterSize();
        bits = 1 << header.refcountOrder();
        countsPerWord = Math.max(1, Byte.SIZE / bits);
        countsPerBlock = (long) clusterSize * Byte.SIZE / bits;
        int wordSize = Math.max(1, bits / Byte.SIZE);
        blocks = new Tables(file, BIG_ENDIAN, wordSize, clusterSize / wordSize, Tables.USUAL_CACHE_SIZE / 4);
        counted = tail.end();
    }

    /** Takes up the counts that the file has. */
    void load(Qcow2Header header, Survey survey) throws IOException {
        int length = header.refcountTableClusters() * clusterSize;
        tablePosition = header.refcountTable();
        metadata.addPart("refcount table", tablePosition, length);
        table = new long[length / Long.BYTES];
        Bytes.read(file, tablePosition, length, BIG_ENDIAN).asLongBuffer().get(table);
        for (long block : table) {
            if (block != 0) {
                survey.addCluster("refcount block", block);
            }
        }
    }

    /** Whether a cluster that a table points to is used by nothing else. */
    boolean isUsedOnce(long position) throws IOException {
        long count = position >= counted ? 1 : get(position);
        if (count == 0) {
            throw FormatErrors.broken(file, "its cluster at byte " + position + " is in use, but has a refcount of 0");
        }
        return count == 1;
    }

    void addReference(long position) throws IOException {
        long count = get(position);
        if (count == mask()) {
            throw FormatErrors.broken(
                    file, "its cluster at byte " + position + " is used more often than can be counted");
        }
        set(position, count + 1);
    }

    /** Notes that a table in memory no longer points to a cluster. */
    void release(long position) {
        released.add(position);
    }

    /** What waits in memory, in pages. */
    int backlog() {
        return released.size() / RELEASES_PER_PAGE;
    }

    /** Counts the new clusters, and makes that durable, along with all that was written to them. */
    void commitNewClusters() throws IOException {
        for (; counted < tail.end(); counted += clusterSize) {
            set(counted, 1);
        }
        blocks.writeBack();
        tail.extendFile();
        if (tableMoved) {
            writeTable(0, table.length);
            file.sync();
            ByteBuffer fields = ByteBuffer.allocate(Long.BYTES + Integer.BYTES)
                    .putLong(tablePosition)
                    .putInt(table.length * Long.BYTES / clusterSize);
            Bytes.write(file, Qcow2Header.REFCOUNT_TABLE_OFFSET, fields);
        } else {
            // A block's own count is in that block or a later one, which therefore has to be entered first.
            for (int sector = changedTableSectors.length() - 1;
                    sector >= 0;
                    sector = changedTableSectors.previousSetBit(sector - 1)) {
                file.sync();
                writeTable(sector * ENTRIES_PER_SECTOR, ENTRIES_PER_SECTOR);
            }
        }
        file.sync();
        tableMoved = false;
        changedTableSectors.clear();
    }

    /** Lowers the counts of the released clusters. The tables that let them go must be durable. */
    void applyReleases() throws IOException {
        while (!released.isEmpty()) {
            long position = released.getFirst();
            long count = get(position);
            if (count != 0) {
                set(position, count - 1);
            }
            released.removeFirst();
        }
        blocks.writeBack();
    }

    private long get(long position) throws IOException {
        long cluster = position / clusterSize;
        long block = cluster / countsPerBlock;
        if (block >= table.length || table[(int) block] == 0) {
            return 0;
        }
        long index = cluster % countsPerBlock;
        return (blocks.get(table[(int) block], index / countsPerWord) >>> shiftOf(index)) & mask();
    }

    private void set(long position, long count) throws IOException {
        if (blocks.changedPages() >= MAX_CHANGED_PAGES) {
            blocks.writeBack();
        }
        long cluster = position / clusterSize;
        long block = blockAt(cluster / countsPerBlock);
        long index = cluster % countsPerBlock;
        long others = blocks.get(block, index / countsPerWord) & ~(mask() << shiftOf(index));
        blocks.put(block, index / countsPerWord, others | count << shiftOf(index));
    }

    private long mask() {
        return -1L >>> (Long.SIZE - bits);
    }

    private int shiftOf(long index) {
        return (int) (index % countsPerWord) * bits;
    }

    private long blockAt(long index) throws IOException {
        if (index >= table.length) {
            growTable(index + 1);
        }
        if (table[(int) index] == 0) {
            table[(int) index] = tail.takeBlank(clusterSize);
            metadata.addTable(table[(int) index]);
            changedTableSectors.set((int) index / ENTRIES_PER_SECTOR);
        }
        return table[(int) index];
    }

    private void growTable(long entries) throws IOException {
        if (entries * Long.BYTES > Qcow2Header.MAX_REFCOUNT_TABLE) {
            throw new IOException(file.path() + " has reached the largest size that its clusters allow");
        }
        long length = Math.min(Bytes.roundUp(2 * entries * Long.BYTES, clusterSize), Qcow2Header.MAX_REFCOUNT_TABLE);
        long position = tail.takeBlank(length);
        metadata.addPart("refcount table", position, length);
        for (long done = 0; done < (long) table.length * Long.BYTES; done += clusterSize) {
            release(tablePosition + done);
        }
        table = Arrays.copyOf(table, (int) length / Long.BYTES);
        tablePosition = position;
        tableMoved = true;
    }

    private void writeTable(int first, int entries) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(entries * Long.BYTES);
        bytes.asLongBuffer().put(table, first, entries);
        Bytes.write(file, tablePosition + (long) first * Long.BYTES, bytes);
    }
}
