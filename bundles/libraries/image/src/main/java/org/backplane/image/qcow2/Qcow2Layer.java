package org.backplane.image.qcow2;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static org.backplane.image.qcow2.Entries.COMPRESSED;
import static org.backplane.image.qcow2.Entries.COPIED;
import static org.backplane.image.qcow2.Entries.OFFSET;
import static org.backplane.image.qcow2.Entries.ZERO;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.zip.DataFormatException;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.ParentLink;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Deflate;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Metadata;
import org.backplane.image.sparse.Place;
import org.backplane.image.sparse.SparseFile;
import org.backplane.image.sparse.Tables;
import org.backplane.image.sparse.Tail;
import org.jspecify.annotations.Nullable;

/** An open qcow2 image. Clusters and L2 tables that are compressed, or shared with a snapshot, are copied on write. */
final class Qcow2Layer extends SparseFile implements Layer {
    private final Qcow2Header header;
    private final int l2Entries;
    private final Tables l1;
    private final Tables l2;
    private final Metadata metadata;
    private final Survey survey;
    private Refcounts refcounts;
    private @Nullable Zstd zstd;

    Qcow2Layer(HostFile file, Qcow2Header header, boolean writable) throws IOException {
        super(file, header.size(), header.clusterSize(), new Tail(file, file.length(), header.clusterSize()));
        this.header = header;
        l2Entries = header.l2Entries();
        l1 = new Tables(file, BIG_ENDIAN, Long.BYTES, header.l1().entries(), Tables.USUAL_CACHE_SIZE / 8);
        l2 = new Tables(file, BIG_ENDIAN, Long.BYTES, l2Entries, Tables.USUAL_CACHE_SIZE);
        metadata = new Metadata(file, "L2 table or refcount block", blockSize);
        survey = new Survey(file, header, metadata);
        refcounts = new Refcounts(file, header, tail, metadata);
        if (writable && !header.has(Qcow2Header.CORRUPT)) {
            survey.findMetadata();
            if (!header.has(Qcow2Header.DIRTY)) {
                refcounts.load(header, survey);
            }
            metadata.seal();
        }
    }

    @Override
    public SequencedMap<String, String> facts() {
        SequencedMap<String, String> facts = new LinkedHashMap<>();
        facts.put("variant", "v" + header.version());
        facts.put("block size", Integer.toString(blockSize));
        facts.put("refcount bits", Integer.toString(1 << header.refcountOrder()));
        facts.put("compression", header.zstd() ? "zstd" : "deflate");
        facts.put("internal snapshots", Integer.toString(header.snapshots()));
        return facts;
    }

    @Override
    public Optional<ParentLink> parent() {
        return header.backing();
    }

    @Override
    public Optional<String> whyReadOnly() {
        return header.has(Qcow2Header.CORRUPT)
                ? Optional.of("it is marked as corrupt; 'qemu-img check -r all' may repair it")
                : Optional.empty();
    }

    /** Also marks whole clusters as zeros. One that is ours alone keeps its place, for the next write to it. */
    @Override
    public void discard(long offset, long length) throws IOException {
        super.discard(offset, length);
        if (header.version() < 3) {
            return;
        }
        for (long cluster = Math.ceilDiv(offset, blockSize); cluster < (offset + length) / blockSize; ) {
            Place place = placeOf(cluster);
            if (place.kind() == Run.Kind.DATA) {
                beforeChange();
                long entry = entryOf(cluster);
                replace(cluster, ownsRoom(entry) ? entry | ZERO : ZERO);
            }
            cluster += place.blocks();
        }
    }

    /** A flush leaves the lowered refcounts unsynced. */
    @Override
    public void finish() throws IOException {
        flush();
        if (isWriting()) {
            file.sync();
        }
    }

    @Override
    protected Place placeOf(long cluster) throws IOException {
        long table = tableOf(cluster);
        if (table == 0) {
            return new Place.Absent(l2Entries - cluster % l2Entries);
        }
        long entry = l2.get(table, cluster % l2Entries);
        if ((entry & COMPRESSED) != 0) {
            return Entries.packed(entry, header.clusterBits());
        }
        if ((entry & ZERO) != 0) {
            return new Place.Zeros();
        }
        return (entry & OFFSET) == 0 ? new Place.Absent(1) : new Place.Plain(checked("cluster", entry & OFFSET));
    }

    @Override
    protected int unpack(Place.Packed place, byte[] into) throws IOException, DataFormatException {
        byte[] packed =
                Bytes.read(file, place.position(), place.length(), BIG_ENDIAN).array();
        if (!header.zstd()) {
            return Deflate.unpack(packed, false, into);
        }
        if (zstd == null) {
            zstd = new Zstd();
        }
        return zstd.unpack(packed, into);
    }

    @Override
    protected void beginWriting() throws IOException {
        if (header.has(Qcow2Header.CORRUPT)) {
            throw FormatErrors.broken(file, "it is marked as corrupt");
        }
        if (header.autoclear() != 0) {
            writeFeatures(Qcow2Header.AUTOCLEAR_FEATURES, 0);
        }
        if (header.has(Qcow2Header.DIRTY)) {
            // A writer with lazy refcounts did not finish. Ours go in new clusters, which leaves the old ones unused.
            refcounts = new Refcounts(file, header, tail, metadata);
            survey.countReferences(refcounts);
            refcounts.commitNewClusters();
            writeFeatures(Qcow2Header.INCOMPATIBLE_FEATURES, header.incompatible() & ~Qcow2Header.DIRTY);
        }
    }

    private void writeFeatures(int field, long features) throws IOException {
        Bytes.write(file, field, ByteBuffer.allocate(Long.BYTES).putLong(features));
        file.sync();
    }

    @Override
    protected boolean mayOverwrite(long cluster, long position) throws IOException {
        return ownsRoom(entryOf(cluster));
    }

    @Override
    protected Room roomFor(long first, int wanted) throws IOException {
        ownTableOf(first);
        if (ownsRoom(entryOf(first))) {
            return new Room(entryOf(first) & OFFSET, 1);
        }
        int limit = (int) Math.min(wanted, l2Entries - first % l2Entries);
        int count = 1;
        while (count < limit && !ownsRoom(entryOf(first + count))) {
            count++;
        }
        return new Room(tail.end(), count);
    }

    @Override
    protected void assign(long cluster, long position) throws IOException {
        replace(cluster, position | COPIED);
    }

    @Override
    protected int changedPages() {
        return l1.changedPages() + l2.changedPages() + refcounts.backlog();
    }

    /** A new L2 table is valid before its entries arrive, so it and the L1 table need no order. */
    @Override
    protected void commit() throws IOException {
        refcounts.commitNewClusters();
        if (l1.changedPages() + l2.changedPages() > 0) {
            l2.writeBack();
            l1.writeBack();
            file.sync();
        }
        refcounts.applyReleases();
    }

    private void replace(long cluster, long entry) throws IOException {
        long table = ownTableOf(cluster);
        long old = l2.get(table, cluster % l2Entries);
        l2.put(table, cluster % l2Entries, entry);
        if ((old & COMPRESSED) != 0 || (old & OFFSET) != (entry & OFFSET)) {
            for (long position : Entries.clustersOf(old, header.clusterBits())) {
                refcounts.release(position);
            }
        }
    }

    /** Whether an L2 entry has a cluster that nothing else uses. It fails if the entry points to anything but data. */
    private boolean ownsRoom(long entry) throws IOException {
        for (long position : Entries.clustersOf(entry, header.clusterBits())) {
            metadata.requireData(checked("cluster", position), blockSize);
        }
        return (entry & COMPRESSED) == 0 && isOursAlone(entry);
    }

    private boolean isOursAlone(long entry) throws IOException {
        return (entry & COPIED) != 0 && (entry & OFFSET) != 0 && refcounts.isUsedOnce(entry & OFFSET);
    }

    /** The L2 table for a cluster, made or copied if need be, so that it can be changed. */
    private long ownTableOf(long cluster) throws IOException {
        long old = tableOf(cluster);
        if (isOursAlone(l1.get(header.l1().position(), cluster / l2Entries))) {
            return old;
        }
        long table = old == 0 ? tail.takeBlank(blockSize) : tail.append(Bytes.read(file, old, blockSize, BIG_ENDIAN));
        metadata.addTable(table);
        l1.put(header.l1().position(), cluster / l2Entries, table | COPIED);
        if (old != 0) {
            refcounts.release(old);
        }
        return table;
    }

    private long entryOf(long cluster) throws IOException {
        long table = tableOf(cluster);
        return table == 0 ? 0 : l2.get(table, cluster % l2Entries);
    }

    private long tableOf(long cluster) throws IOException {
        return checked("L2 table", l1.get(header.l1().position(), cluster / l2Entries) & OFFSET);
    }

    private long checked(String name, long position) throws IOException {
        if ((position & (blockSize - 1)) != 0) {
            throw FormatErrors.broken(file, "its " + name + " at byte " + position + " is not aligned");
        }
        if (position >= tail.end()) {
            throw FormatErrors.broken(
                    file,
                    "its " + name + " at byte " + position + " lies past the end of the file, which may be cut short");
        }
        return position;
    }
}
