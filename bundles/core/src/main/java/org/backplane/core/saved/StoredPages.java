package org.backplane.core.saved;

import static org.backplane.core.saved.Format.BLOCK_HEADER_SIZE;
import static org.backplane.core.saved.Format.BLOCK_PAGES;
import static org.backplane.core.saved.Format.BLOCK_SIZE;
import static org.backplane.core.saved.Format.PAGE_SIZE;

import java.io.EOFException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.zip.CRC32C;
import org.backplane.core.gmm.PageSource;
import org.backplane.core.saved.SectionReader.Section;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The RAM in a saved-state file. Each page's checksum is taken when the file is first checked and is kept in memory, so
 * even another sound file that is copied over this one cannot slip a page in.
 */
final class StoredPages implements PageSource {
    private static final Logger LOG = LoggerFactory.getLogger(StoredPages.class);
    private static final long ADDRESS_LIMIT = 1L << 52;

    /** The pages that are present follow each other in the file from {@code start} on. */
    private record Block(
            BitSet present,
            long start,
            @SuppressWarnings("ArrayRecordComponent") int[] checksums) {}

    private final Path path;

    /** Not a channel: any thread may need a page, and an interrupt of that thread would close a channel for all. */
    private final RandomAccessFile file;

    private final NavigableMap<Long, Block> blocks = new TreeMap<>();
    private final byte[] bytes = new byte[PAGE_SIZE];
    private final CRC32C checksum = new CRC32C();

    StoredPages(Path path, RandomAccessFile file) {
        this.path = path;
        this.file = file;
    }

    /** Checks a section of RAM, and notes where its pages are. All sections are added before any page is asked for. */
    void add(Section section, SectionReader reader) throws IOException {
        ByteBuffer header = reader.read((int) Math.min(section.length(), BLOCK_HEADER_SIZE));
        long address = header.remaining() == BLOCK_HEADER_SIZE ? header.getLong() : -1;
        BitSet present = BitSet.valueOf(header);
        int count = present.cardinality();
        if (address < 0
                || address >= ADDRESS_LIMIT
                || address % BLOCK_SIZE != 0
                || blocks.ceilingKey(address) != null
                || count == 0
                || section.length() != BLOCK_HEADER_SIZE + (long) count * PAGE_SIZE) {
            throw SectionReader.damaged("the list of pages at byte " + section.start() + " is wrong");
        }
        int[] checksums = new int[count];
        for (int page = 0; page < count; ) {
            ByteBuffer pages = reader.read(Math.min((count - page) * PAGE_SIZE, SectionReader.PIECE_SIZE));
            for (int end = PAGE_SIZE, length = pages.limit(); end <= length; end += PAGE_SIZE) {
                checksum.reset();
                checksum.update(pages.limit(end));
                checksums[page++] = (int) checksum.getValue();
            }
        }
        reader.finish(section);
        blocks.put(address, new Block(present, section.start() + BLOCK_HEADER_SIZE, checksums));
    }

    @Override
    public long nextPresent(long page) {
        for (var block : blocks.tailMap(page & -BLOCK_SIZE, true).entrySet()) {
            int index = block.getValue().present().nextSetBit((int) (Math.max(page - block.getKey(), 0) / PAGE_SIZE));
            if (index >= 0) {
                return block.getKey() + (long) index * PAGE_SIZE;
            }
        }
        return -1;
    }

    @Override
    public synchronized void read(long page, MemorySegment into) throws IOException {
        Block block = blocks.get(page & -BLOCK_SIZE);
        int index = (int) (page / PAGE_SIZE % BLOCK_PAGES);
        if (block == null || !block.present().get(index)) {
            into.asSlice(0, PAGE_SIZE).fill((byte) 0);
            return;
        }
        int rank = block.present().get(0, index).cardinality();
        try {
            file.seek(block.start() + (long) rank * PAGE_SIZE);
            file.readFully(bytes);
        } catch (EOFException e) {
            throw new IOException(path + " has been cut off since the machine was restored from it", e);
        }
        checksum.reset();
        checksum.update(bytes, 0, PAGE_SIZE);
        if ((int) checksum.getValue() != block.checksums()[rank]) {
            throw new IOException(path + " has been changed since the machine was restored from it");
        }
        MemorySegment.copy(bytes, 0, into, ValueLayout.JAVA_BYTE, 0, PAGE_SIZE);
    }

    @Override
    public synchronized void close() {
        try {
            file.close();
        } catch (IOException e) {
            LOG.debug("Cannot close {}", path, e);
        }
    }
}
