package org.backplane.core.gmm;

import java.util.concurrent.locks.StampedLock;
import java.util.function.IntConsumer;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Guest page numbers mapped to {@linkplain Entry entries}, each holding a reference to its host page. It is the RAM of a
 * machine, an image of it, or a shared module. A range that was never touched has no table.
 *
 * <p>Whoever uses a host page holds the read lock meanwhile, except CPUs. A change takes the write lock, has the CPUs
 * forget their addresses, and so has the pages to itself. Methods need the lock unless they say that they take it.
 */
final class PageMap {
    /** As many as in a chunk, so that a table can be one large page. */
    static final int TABLE_PAGES = Chunk.PAGES;

    /** Those who keep host addresses without the lock. */
    interface Borrowers {
        Borrowers NONE = (_, _) -> {};

        void forget(long address, long size);
    }

    /** Chooses another host page with the same contents. */
    interface Mover {
        /** Returns {@code id}, 0 for the zero page, or a page to which it has added a reference for the map. */
        int move(int number, int id);
    }

    final StampedLock lock = new StampedLock();

    /** Whether its owner has agreed to share pages with strangers. */
    final boolean isFusible;

    private final PagePool pool;
    private final Borrowers borrowers;
    private final int[] @Nullable [] tables;
    private volatile int residentPages;

    PageMap(PagePool pool, int pages, boolean isFusible, Borrowers borrowers) {
        this.pool = pool;
        this.tables = new int[Math.ceilDiv(pages, TABLE_PAGES)][];
        this.isFusible = isFusible;
        this.borrowers = borrowers;
    }

    /** The number of the first page that it has no room for. */
    int end() {
        return tables.length * TABLE_PAGES;
    }

    /** Needs no lock. */
    int residentPages() {
        return residentPages;
    }

    int get(int number) {
        int[] table = tables[number / TABLE_PAGES];
        return table == null ? 0 : table[number % TABLE_PAGES];
    }

    /** Takes over a reference to the entry's page, and releases the one that was there, unless they are the same. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // Under the write lock.
    void set(int number, int entry) {
        int old = Entry.id(get(number));
        int[] table = tables[number / TABLE_PAGES];
        if (table == null) {
            table = new int[TABLE_PAGES];
            tables[number / TABLE_PAGES] = table;
        }
        table[number % TABLE_PAGES] = entry;
        if (old != Entry.id(entry)) {
            residentPages += Integer.signum(Entry.id(entry)) - Integer.signum(old);
            if (old != 0) {
                pool.release(old);
            }
        }
    }

    /** The first page from {@code from} on, and below {@code to}, whose entry has one of the bits, or else -1. */
    int next(int from, int to, int bits) {
        for (int number = from; number < to; number++) {
            int[] table = tables[number / TABLE_PAGES];
            if (table == null) {
                number |= TABLE_PAGES - 1;
            } else if (Entry.has(table[number % TABLE_PAGES], bits)) {
                return number;
            }
        }
        return -1;
    }

    void forEach(int from, int to, int bits, IntConsumer action) {
        for (int number = next(from, to, bits); number >= 0; number = next(number + 1, to, bits)) {
            action.accept(number);
        }
    }

    void forEach(int bits, IntConsumer action) {
        forEach(0, end(), bits, action);
    }

    void forget(int from, int to) {
        borrowers.forget(Pages.bytes(from), Pages.bytes(to - from));
    }

    /** Gives an empty map the contents of a range, and makes them copy-on-write here. Both are locked for writing. */
    void shareWith(PageMap copy, int from, int to) {
        if (next(from, to, Entry.WRITABLE) >= 0) {
            forget(from, to);
        }
        pool.inBatch(() -> forEach(from, to, Entry.CONTENTS, number -> {
            int entry = get(number);
            if (Entry.id(entry) != 0) {
                pool.retain(Entry.id(entry));
            }
            set(number, entry & ~Entry.WRITABLE);
            copy.set(number, entry & Entry.CONTENTS);
        }));
    }

    void clear() {
        forget(0, end());
        for (int first = 0; first < end(); first += TABLE_PAGES) {
            int from = first;
            if (tables[from / TABLE_PAGES] != null) {
                pool.inBatch(() -> forEach(from, from + TABLE_PAGES, Entry.CONTENTS, number -> set(number, 0)));
                tables[from / TABLE_PAGES] = null;
            }
        }
    }

    /** Takes the read lock, and shows the ids of the host pages in the table that starts at {@code first}. */
    void visitTable(int first, IntConsumer visitor) {
        reading(() -> forEach(first, first + TABLE_PAGES, Entry.CONTENTS, number -> {
            if (Entry.id(get(number)) != 0) {
                visitor.accept(Entry.id(get(number)));
            }
        }));
    }

    /**
     * Takes the write lock, and offers to the mover those host pages of a table that are candidates. Nothing can write to
     * them meanwhile, and they are copy-on-write afterwards, so the mover may keep references.
     */
    void moveInTable(int first, IntPredicate isCandidate, Mover mover) {
        writing(() -> {
            boolean forgotten = false;
            int to = first + TABLE_PAGES;
            for (int number = next(first, to, Entry.CONTENTS);
                    number >= 0;
                    number = next(number + 1, to, Entry.CONTENTS)) {
                int entry = get(number);
                if (Entry.id(entry) != 0 && isCandidate.test(Entry.id(entry))) {
                    if (!forgotten) {
                        forget(first, to);
                        forgotten = true;
                    }
                    set(number, mover.move(number, Entry.id(entry)) | (entry & Entry.WATCHED));
                }
            }
        });
    }

    /** The first page of each table that there is at about this moment. Needs no lock. */
    int[] tableStarts() {
        return IntStream.range(0, tables.length)
                .filter(index -> tables[index] != null)
                .map(index -> index * TABLE_PAGES)
                .toArray();
    }

    void reading(Runnable action) {
        long stamp = lock.readLock();
        try {
            action.run();
        } finally {
            lock.unlockRead(stamp);
        }
    }

    void writing(Runnable action) {
        long stamp = lock.writeLock();
        try {
            action.run();
        } finally {
            lock.unlockWrite(stamp);
        }
    }

    <T> T computeWriting(Supplier<T> action) {
        long stamp = lock.writeLock();
        try {
            return action.get();
        } finally {
            lock.unlockWrite(stamp);
        }
    }
}
