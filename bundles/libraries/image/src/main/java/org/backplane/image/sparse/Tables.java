package org.backplane.image.sparse;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.LinkedHashMap;
import java.util.TreeMap;
import org.backplane.image.format.HostFile;
import org.jspecify.annotations.Nullable;

/**
 * Tables of one shape in a file, seen through a bounded cache. A table is known by its position. Changes stay in memory
 * until {@link #writeBack}, so that the owner decides in which order they reach the file; it also bounds their number.
 */
public final class Tables {
    /** Enough to map 64 GiB in blocks of 64 KiB. */
    public static final int USUAL_CACHE_SIZE = 8 << 20;

    private static final int MAX_PAGE_SIZE = 4096;

    private final HostFile file;
    private final ByteOrder order;
    private final int entrySize;
    private final int pageSize;
    private final int maxCleanPages;
    private final LinkedHashMap<Long, Page> clean = new LinkedHashMap<>(16, 0.75f, true);
    private final TreeMap<Long, Page> changed = new TreeMap<>();
    private @Nullable Page latest;

    /** Entries are unsigned, and have 1, 2, 4 or 8 bytes. */
    public Tables(HostFile file, ByteOrder order, int entrySize, long entries, int cacheSize) {
        this.file = file;
        this.order = order;
        this.entrySize = entrySize;
        pageSize = Math.clamp(entries * entrySize, entrySize, MAX_PAGE_SIZE);
        maxCleanPages = Math.max(1, cacheSize / Math.max(pageSize, Bytes.SECTOR));
    }

    public long get(long table, long index) throws IOException {
        Page page = pageOf(table, index);
        int at = (int) (table + index * entrySize - page.position);
        return switch (entrySize) {
            case 1 -> Byte.toUnsignedLong(page.bytes.get(at));
            case 2 -> Short.toUnsignedLong(page.bytes.getShort(at));
            case 4 -> Integer.toUnsignedLong(page.bytes.getInt(at));
            default -> page.bytes.getLong(at);
        };
    }

    public void put(long table, long index, long value) throws IOException {
        if (get(table, index) == value) {
            return;
        }
        Page page = pageOf(table, index);
        int at = (int) (table + index * entrySize - page.position);
        switch (entrySize) {
            case 1 -> page.bytes.put(at, (byte) value);
            case 2 -> page.bytes.putShort(at, (short) value);
            case 4 -> page.bytes.putInt(at, (int) value);
            default -> page.bytes.putLong(at, value);
        }
        if (page.changedTo == 0) {
            clean.remove(page.position);
            changed.put(page.position, page);
            page.changedFrom = at;
        }
        page.changedFrom = Math.min(page.changedFrom, at);
        page.changedTo = Math.max(page.changedTo, at + entrySize);
    }

    public int changedPages() {
        return changed.size();
    }

    /** The position after the last change. There must be one. */
    public long endOfChanges() {
        Page last = changed.lastEntry().getValue();
        return last.position + last.changedTo;
    }

    /** Applies the changes to a copy of the file's first {@link #endOfChanges} bytes. */
    public void copyChangesTo(ByteBuffer start) {
        for (Page page : changed.values()) {
            start.put((int) page.position + page.changedFrom, page.bytes, page.changedFrom, page.changedLength());
        }
    }

    public void writeBack() throws IOException {
        for (Page page : changed.values()) {
            MemorySegment bytes = MemorySegment.ofBuffer(page.bytes);
            file.write(page.position + page.changedFrom, bytes.asSlice(page.changedFrom, page.changedLength()));
        }
        markWritten();
    }

    /** For an owner that wrote the changes itself. */
    public void markWritten() {
        for (Page page : changed.values()) {
            page.changedTo = 0;
            keep(page);
        }
        changed.clear();
    }

    private Page pageOf(long table, long index) throws IOException {
        Page page = latest;
        long entry = table + index * entrySize;
        if (page != null && page.table == table && entry >= page.position && entry < page.position + pageSize) {
            return page;
        }
        long position = entry - (entry - table) % pageSize;
        page = clean.get(position);
        if (page == null) {
            page = changed.get(position);
        }
        if (page == null) {
            page = new Page(table, position, Bytes.read(file, position, pageSize, order));
            keep(page);
        }
        latest = page;
        return page;
    }

    private void keep(Page page) {
        clean.put(page.position, page);
        if (clean.size() > maxCleanPages) {
            clean.pollFirstEntry();
            latest = null;
        }
    }

    private static final class Page {
        final long table;
        final long position;
        final ByteBuffer bytes;
        int changedFrom;
        int changedTo;

        Page(long table, long position, ByteBuffer bytes) {
            this.table = table;
            this.position = position;
            this.bytes = bytes;
        }

        int changedLength() {
            return changedTo - changedFrom;
        }
    }
}
