package org.backplane.core.gmm;

import java.util.Arrays;

/** Two megabytes from the host, and the state of each page in them. The {@link PagePool}'s lock guards it. */
final class Chunk {
    static final int SHIFT = 9;
    static final int PAGES = 1 << SHIFT;
    static final long SIZE = (long) PAGES * Pages.SIZE;

    final int id;
    final long address;

    /** For a page in use, how many refer to it. For a free one, the index of the next free one, negated. */
    private final int[] pages = new int[PAGES];

    private int firstFree;
    private int free = PAGES;

    /** Compaction is moving its pages out, so none is handed out. */
    boolean isBeingEmptied;

    Chunk(int id, long address) {
        this.id = id;
        this.address = address;
        Arrays.setAll(pages, index -> -(index + 1));
    }

    static int idOf(int pageId) {
        return pageId >>> SHIFT;
    }

    static int indexOf(int pageId) {
        return pageId & (PAGES - 1);
    }

    int freePages() {
        return free;
    }

    int usedPages() {
        return PAGES - free;
    }

    /** Returns the id of a page, which has one reference. A new chunk gives its pages in order. */
    int take() {
        int index = firstFree;
        firstFree = -pages[index];
        pages[index] = 1;
        free--;
        return id << SHIFT | index;
    }

    int references(int pageId) {
        return Math.max(0, pages[indexOf(pageId)]);
    }

    /** Returns how many references the page has now. With none it is free. */
    int addReferences(int pageId, int change) {
        int index = indexOf(pageId);
        if (pages[index] <= 0) {
            throw new IllegalStateException("page " + pageId + " is free");
        }
        int references = pages[index] + change;
        if (references == 0) {
            pages[index] = -firstFree;
            firstFree = index;
            free++;
        } else {
            pages[index] = references;
        }
        return references;
    }
}
