package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.AbstractList;
import java.util.Iterator;
import java.util.List;
import org.backplane.api.state.State;

/**
 * The unwritten pages of a table as a field of a state. It is a view, since a copy would have to follow every write. It
 * can be read, emptied and added to, which is all that saving and loading do.
 */
final class StoredPages extends AbstractList<StoredPages.Stored> {
    /** A page, of whose data only the given sectors count. */
    @SuppressWarnings("ArrayRecordComponent") // It is never compared.
    record Stored(long number, int sectors, byte[] data) {
        Stored {
            State.requireRange("a page's number", number, 0, Long.MAX_VALUE / Page.SIZE - 1);
            State.requireRange("a page's sectors", sectors, 0, Page.ALL);
            State.requireRange("a page's length", data.length, Page.SIZE, Page.SIZE);
        }
    }

    private final PageTable table;

    StoredPages(PageTable table) {
        this.table = table;
    }

    @Override
    public int size() {
        return table.unwritten().size();
    }

    @Override
    public Iterator<Stored> iterator() {
        return table.unwritten().stream().map(StoredPages::store).iterator();
    }

    @Override
    public Stored get(int index) {
        return store(List.copyOf(table.unwritten()).get(index));
    }

    @Override
    public boolean add(Stored stored) {
        Page page =
                new Page(stored.number(), MemorySegment.ofArray(stored.data().clone()));
        page.valid = stored.sectors();
        page.dirty = stored.sectors();
        table.adopt(page);
        return true;
    }

    @Override
    protected void removeRange(int from, int to) {
        List.copyOf(table.unwritten()).subList(from, to).forEach(table::remove);
    }

    private static Stored store(Page page) {
        return new Stored(page.number, page.unwritten(), page.frame.toArray(ValueLayout.JAVA_BYTE));
    }
}
