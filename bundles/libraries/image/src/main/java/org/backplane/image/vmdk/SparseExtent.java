package org.backplane.image.vmdk;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.backplane.image.sparse.Bytes.SECTOR;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.stream.LongStream;
import java.util.zip.DataFormatException;
import org.backplane.image.format.HostFile;
import org.backplane.image.sparse.Bytes;
import org.backplane.image.sparse.Deflate;
import org.backplane.image.sparse.FormatErrors;
import org.backplane.image.sparse.Metadata;
import org.backplane.image.sparse.Place;
import org.backplane.image.sparse.SparseFile;
import org.backplane.image.sparse.Tables;
import org.backplane.image.sparse.Tail;

/** A hosted sparse extent: a directory of grain tables, often a second copy of both, and the grains. */
final class SparseExtent extends SparseFile implements Extent {
    private static final long ZEROED_GRAIN = 1;
    private static final int MARKER_SIZE = 8;
    private static final int MARKER_LENGTH = 12;
    private static final long MAX_FILE_LENGTH = (1L << 32) * SECTOR;

    private final SparseHeader header;
    private final int tableEntries;
    private final long[] directoryPositions;
    private final Tables directories;
    private final Tables tables;
    private final Metadata metadata;

    SparseExtent(HostFile file, SparseHeader header, boolean writable, int cacheSize) throws IOException {
        super(file, header.capacity(), header.grainSize(), new Tail(file, file.length(), header.grainSize()));
        this.header = header;
        tableEntries = header.tableEntries();
        directoryPositions = LongStream.of(header.directory(), header.redundantDirectory())
                .filter(position -> position != 0)
                .toArray();
        directories = new Tables(file, LITTLE_ENDIAN, Integer.BYTES, header.tables(), cacheSize / 8);
        tables = new Tables(file, LITTLE_ENDIAN, Integer.BYTES, tableEntries, cacheSize);
        metadata = new Metadata(file, "grain table", header.tableLength());
        if (writable && !isCompressed()) {
            findMetadata();
        }
    }

    private void findMetadata() throws IOException {
        metadata.addPart("header", 0, SECTOR);
        metadata.addPart("descriptor", header.descriptor(), header.descriptorLength());
        for (long directory : directoryPositions) {
            metadata.addPart("grain directory", directory, header.tables() * Integer.BYTES);
            for (long i = 0; i < header.tables(); i++) {
                long table = directories.get(directory, i) * SECTOR;
                if (table + header.tableLength() > file.length()) {
                    throw FormatErrors.damaged(file, pastTheEnd(table));
                }
                if (table != 0) {
                    metadata.addTable(table);
                }
            }
        }
        metadata.seal();
    }

    boolean isCompressed() {
        return header.has(SparseHeader.COMPRESSED);
    }

    @Override
    public void finish() throws IOException {
        flush();
        if (isWriting()) {
            markUnclean(false);
            file.sync();
        }
    }

    @Override
    protected Place placeOf(long grain) throws IOException {
        long table = directories.get(header.directory(), grain / tableEntries) * SECTOR;
        if (table == 0) {
            return new Place.Absent(tableEntries - grain % tableEntries);
        }
        if (table + header.tableLength() > tail.end()) {
            throw FormatErrors.broken(file, pastTheEnd(table));
        }
        long sector = tables.get(table, grain % tableEntries);
        if (sector == 0) {
            return new Place.Absent(1);
        }
        if (sector == ZEROED_GRAIN && header.has(SparseHeader.ZEROED_GRAINS)) {
            return new Place.Zeros();
        }
        // Deflate adds only a little to what it cannot shrink.
        return isCompressed()
                ? new Place.Packed(sector * SECTOR, 2 * blockSize + SECTOR)
                : new Place.Plain(sector * SECTOR);
    }

    @Override
    protected int unpack(Place.Packed place, byte[] into) throws IOException, DataFormatException {
        int length =
                Bytes.read(file, place.position(), MARKER_LENGTH, LITTLE_ENDIAN).getInt(MARKER_SIZE);
        if (length <= 0 || length > place.length()) {
            throw new DataFormatException("its marker gives a size of " + Integer.toUnsignedString(length));
        }
        return Deflate.unpack(
                Bytes.read(file, place.position() + MARKER_LENGTH, length, LITTLE_ENDIAN)
                        .array(),
                true,
                into);
    }

    @Override
    protected void beginWriting() throws IOException {
        if (isCompressed()) {
            throw new IOException(file.path() + " is stream-optimised, and cannot be written");
        }
        markUnclean(true);
    }

    @Override
    protected boolean mayOverwrite(long grain, long position) throws IOException {
        metadata.requireData(position, blockSize);
        return true;
    }

    @Override
    protected Room roomFor(long first, int wanted) throws IOException {
        int count = (int) Math.min(wanted, tableEntries - first % tableEntries);
        long tableRoom = Bytes.roundUp(header.tableLength(), blockSize);
        if (tail.end() + 2 * tableRoom + (long) count * blockSize > MAX_FILE_LENGTH) {
            throw new IOException(file.path() + " has reached the largest size that a sparse extent can have");
        }
        for (long directory : directoryPositions) {
            if (directories.get(directory, first / tableEntries) == 0) {
                long table = tail.takeBlank(tableRoom);
                metadata.addTable(table);
                directories.put(directory, first / tableEntries, table / SECTOR);
            }
        }
        return new Room(tail.end(), count);
    }

    @Override
    protected void assign(long grain, long position) throws IOException {
        for (long directory : directoryPositions) {
            long table = directories.get(directory, grain / tableEntries) * SECTOR;
            tables.put(table, grain % tableEntries, position / SECTOR);
        }
    }

    @Override
    protected int changedPages() {
        return directories.changedPages() + tables.changedPages();
    }

    @Override
    protected void commit() throws IOException {
        if (changedPages() > 0) {
            tail.extendFile();
            file.sync();

            tables.writeBack();
            directories.writeBack();
        }
        file.sync();
    }

    private void markUnclean(boolean unclean) throws IOException {
        file.write(SparseHeader.UNCLEAN_SHUTDOWN, MemorySegment.ofArray(new byte[] {(byte) (unclean ? 1 : 0)}));
    }

    private static String pastTheEnd(long table) {
        return "its grain table at byte " + table + " runs past the end of the file, which may be cut short";
    }
}
