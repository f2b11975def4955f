package org.backplane.image.vhd;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.ParentLink;
import org.backplane.image.format.Run;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Place;
import org.backplane.image.sparse.SparseFile;
import org.backplane.image.sparse.Tables;
import org.backplane.image.sparse.Tail;

/**
 * An open dynamic or differencing VHD. Each block follows a bitmap of the sectors that were written. In a differencing
 * disk the others are the parent's, so a new block copies nothing. In a dynamic disk they are zeros in the file too.
 */
final class DynamicVhd extends SparseFile implements Layer {
    static final long UNUSED = 0xffffffffL;

    private final Footer footer;
    private final DynamicHeader header;
    private final boolean differencing;
    private final int bitmapSize;
    private final Tables table;
    private final Tables bitmaps;

    DynamicVhd(HostFile file, Footer footer, DynamicHeader header, boolean writable) throws IOException {
        super(file, footer.size(), header.blockSize(), new Tail(file, footer.dataEnd(), SECTOR));
        this.footer = footer;
        this.header = header;
        differencing = header.parent().isPresent();
        bitmapSize = DynamicHeader.bitmapSize(blockSize);
        table = new Tables(file, BIG_ENDIAN, Integer.BYTES, header.entries(), Tables.USUAL_CACHE_SIZE);
        bitmaps = new Tables(file, BIG_ENDIAN, Long.BYTES, bitmapSize / Long.BYTES, Tables.USUAL_CACHE_SIZE);
        if (writable) {
            findBitmaps();
        }
    }

    private void findBitmaps() throws IOException {
        for (long block = 0; block * blockSize < size(); block++) {
            if (placeOf(block) instanceof Place.Plain(long position)) {
                if (position + Math.min(blockSize, size() - block * blockSize) > tail.end()) {
                    throw FormatErrors.damaged(
                            file, "its block " + block + " runs past the end of the file, which may be cut short");
                }
                header.metadata().addTable(position - bitmapSize);
            }
        }
        header.metadata().seal();
    }

    @Override
    public SequencedMap<String, String> facts() {
        SequencedMap<String, String> facts = new LinkedHashMap<>();
        facts.put("variant", differencing ? "differencing" : "dynamic");
        facts.put("block size", Integer.toString(blockSize));
        return facts;
    }

    @Override
    public Optional<ParentLink> parent() {
        return header.parent();
    }

    @Override
    public Optional<String> id() {
        return Optional.of(footer.id().toString());
    }

    /** The format relies on the file's time of modification, which a mere copy changes. */
    @Override
    public Optional<String> revision() {
        return Optional.empty();
    }

    @Override
    public Run runAt(long offset, long limit) throws IOException {
        if (!differencing || !(placeOf(offset / blockSize) instanceof Place.Plain(long position))) {
            return super.runAt(offset, limit);
        }
        if (position > tail.end()) {
            throw FormatErrors.broken(file, "its block at byte " + position + " lies past the end of the file");
        }
        long bitmap = position - bitmapSize;
        long first = offset % blockSize / SECTOR;
        long stop = Math.min(blockSize / SECTOR, first + Math.min(limit, size() - offset) / SECTOR);
        boolean present = bitsFrom(bitmap, first) < 0;
        long sector = first;
        while (sector < stop && (bitsFrom(bitmap, sector) < 0) == present) {
            long bits = bitsFrom(bitmap, sector);
            sector += Math.min(Long.numberOfLeadingZeros(present ? ~bits : bits), Long.SIZE - sector % Long.SIZE);
        }
        return new Run(present ? Run.Kind.DATA : Run.Kind.ABSENT, (Math.min(sector, stop) - first) * SECTOR);
    }

    /** The rest of a bitmap's word, with the sector's own bit on top. */
    private long bitsFrom(long bitmap, long sector) throws IOException {
        return bitmaps.get(bitmap, sector / Long.SIZE) << (sector % Long.SIZE);
    }

    @Override
    public void write(long offset, MemorySegment from, Below below) throws IOException {
        super.write(offset, from, differencing ? (_, into) -> into.fill((byte) 0) : below);
        int perBlock = blockSize / SECTOR;
        long stop = (offset + from.byteSize()) / SECTOR;
        for (long sector = offset / SECTOR; sector < stop; ) {
            long bitmap = table.get(header.table(), sector / perBlock) * SECTOR;
            int bit = (int) (sector % perBlock);
            long count = Math.min(stop - sector, Math.min(perBlock - bit, Long.SIZE - bit % Long.SIZE));
            long mask = (-1L << (Long.SIZE - count)) >>> (bit % Long.SIZE);
            bitmaps.put(bitmap, bit / Long.SIZE, bitmaps.get(bitmap, bit / Long.SIZE) | mask);
            sector += count;
        }
    }

    @Override
    public void finish() throws IOException {
        flush();
    }

    @Override
    protected Place placeOf(long block) throws IOException {
        long sector = table.get(header.table(), block);
        return sector == UNUSED ? new Place.Absent(1) : new Place.Plain(sector * SECTOR + bitmapSize);
    }

    /** Puts back whichever footer was lost. The copy is what a reader falls back on while the file grows. */
    @Override
    protected void beginWriting() throws IOException {
        Bytes.write(file, 0, footer.toBytes());
        Bytes.write(file, tail.end(), footer.toBytes());
        file.sync();
    }

    @Override
    protected boolean mayOverwrite(long block, long position) throws IOException {
        header.metadata().requireData(position, Math.min(blockSize, size() - block * blockSize));
        return true;
    }

    /** The new footer comes first, so that the file always ends in one. The bitmap replaces the old one. */
    @Override
    protected Room roomFor(long first, int wanted) throws IOException {
        long position = tail.end();
        if (position / SECTOR >= UNUSED) {
            throw new IOException(file.path() + " has reached the largest size that a VHD file can have");
        }
        Bytes.write(file, position + bitmapSize + blockSize, footer.toBytes());
        byte[] bitmap = new byte[bitmapSize];
        Arrays.fill(bitmap, (byte) (differencing ? 0 : -1));
        file.write(position, MemorySegment.ofArray(bitmap));
        return new Room(position + bitmapSize, 1);
    }

    @Override
    protected void assign(long block, long position) throws IOException {
        header.metadata().addTable(position - bitmapSize);
        table.put(header.table(), block, (position - bitmapSize) / SECTOR);
    }

    @Override
    protected int changedPages() {
        return table.changedPages() + bitmaps.changedPages();
    }

    @Override
    protected void commit() throws IOException {
        if (changedPages() > 0) {
            file.sync();
            bitmaps.writeBack();
            table.writeBack();
        }
        file.sync();
    }
}
