package org.backplane.image.sparse;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import org.backplane.image.format.HostFile;
import org.jspecify.annotations.Nullable;

/**
 * Where a file keeps its headers and tables, so that a damaged or hostile map cannot steer a write into them. There are
 * a few named parts of any length, and many tables of one length, which cost eight bytes each.
 */
public final class Metadata {
    private record Part(String name, long end) {}

    private final HostFile file;
    private final String tableName;
    private final long tableLength;
    private final TreeMap<Long, Part> parts = new TreeMap<>();
    private long[] tables = new long[16];
    private int tableCount;

    public Metadata(HostFile file, String tableName, long tableLength) {
        this.file = file;
        this.tableName = tableName;
        this.tableLength = tableLength;
    }

    public void addPart(String name, long position, long length) {
        if (length > 0) {
            requireApart(name, position, partAt(position, length));
            parts.put(position, new Part(name, position + length));
        }
    }

    /** After {@link #seal}, each table must lie beyond all others. */
    public void addTable(long position) {
        if (tableCount == tables.length) {
            tables = Arrays.copyOf(tables, tableCount + tableCount / 2);
        }
        tables[tableCount++] = position;
    }

    /** Ends the survey of a file that is being opened, and refuses it if anything overlaps. */
    public void seal() {
        Arrays.sort(tables, 0, tableCount);
        for (int i = 0; i < tableCount; i++) {
            boolean crowded = i > 0 && tables[i] - tables[i - 1] < tableLength;
            requireApart(tableName, tables[i], crowded ? tableName : partAt(tables[i], tableLength));
        }
    }

    /** Fails unless a range, which a map says is a guest's data, is free of metadata. */
    public void requireData(long position, long length) throws IOException {
        int found = Arrays.binarySearch(tables, 0, tableCount, position - tableLength + 1);
        int next = found < 0 ? -found - 1 : found;
        String other = next < tableCount && tables[next] < position + length ? tableName : partAt(position, length);
        if (other != null) {
            throw FormatErrors.broken(file, "its data at byte " + position + " overlaps its " + other);
        }
    }

    private @Nullable String partAt(long position, long length) {
        Map.Entry<Long, Part> last = parts.lowerEntry(position + length);
        return last != null && last.getValue().end() > position
                ? last.getValue().name()
                : null;
    }

    private void requireApart(String name, long position, @Nullable String other) {
        if (other != null) {
            throw FormatErrors.damaged(file, "its " + name + " at byte " + position + " overlaps its " + other);
        }
    }
}
