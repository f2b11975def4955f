package org.backplane.drivers.diskfilters;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SequencedSet;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.backplane.api.block.BlockRequest;
import org.jspecify.annotations.Nullable;

/**
 * The pages that a filter holds. Clean ones are evicted by segmented LRU: a page is on probation until it is read from
 * here, and those on probation go first. A scan therefore displaces only other pages that were used once.
 */
final class PageTable {
    /** Of four clean pages, at most so many are safe from a scan. */
    private static final int PROVEN_QUARTERS = 3;

    private final Frames frames;
    private final Map<Long, Page> pages = new HashMap<>();

    // Each page is in one of these three, the oldest first.
    private final SequencedSet<Page> unwritten = new LinkedHashSet<>();
    private final SequencedSet<Page> probation = new LinkedHashSet<>();
    private final SequencedSet<Page> proven = new LinkedHashSet<>();

    PageTable(Frames frames) {
        this.frames = frames;
    }

    boolean cachesReads() {
        return frames.cachesReads();
    }

    @Nullable
    Page find(long number) {
        return pages.get(number);
    }

    /** The page, which is made empty if there is none, and must then be {@linkplain #file filed}. Null if there is no room. */
    @Nullable
    Page findOrAdd(long number) {
        Page page = pages.get(number);
        if (page != null) {
            return page;
        }
        MemorySegment frame = frames.take();
        if (frame == null && evict()) {
            frame = frames.take();
        }
        if (frame != null) {
            page = new Page(number, frame);
            pages.put(number, page);
        }
        return page;
    }

    /** Takes a page from stored state. */
    void adopt(Page page) {
        if (pages.putIfAbsent(page.number, page) != null) {
            throw new IllegalArgumentException("page " + page.number + " is there twice");
        }
        file(page);
    }

    /** The pages that a request touches. A discard may span far more pages than there are here. */
    List<Page> within(BlockRequest request) {
        long first = Page.numberAt(request.offset());
        long end = Math.ceilDiv(request.offset() + request.length(), Page.SIZE);
        Stream<Page> found = end - first > pages.size()
                ? pages.values().stream().filter(page -> page.number >= first && page.number < end)
                : LongStream.range(first, end).mapToObj(pages::get).filter(Objects::nonNull);
        return found.toList();
    }

    /** A live view, the oldest first. */
    Collection<Page> unwritten() {
        return Collections.unmodifiableCollection(unwritten);
    }

    /** Puts a page where it belongs after its masks have changed. */
    void file(Page page) {
        if ((page.dirty | page.writing) != 0) {
            probation.remove(page);
            proven.remove(page);
            unwritten.add(page);
        } else if (page.valid == 0 || !page.frame.isNative()) {
            remove(page);
        } else if (!proven.contains(page)) {
            unwritten.remove(page);
            probation.add(page);
        }
    }

    void noteHit(Page page) {
        if (probation.remove(page) || proven.contains(page)) {
            proven.addLast(page);
        }
    }

    void remove(Page page) {
        if (pages.remove(page.number, page)) {
            unwritten.remove(page);
            probation.remove(page);
            proven.remove(page);
            frames.give(page.frame);
        }
    }

    /** Keeps only the sectors that the medium may not have. */
    void dropClean() {
        for (Page page : List.copyOf(pages.values())) {
            page.valid = page.unwritten();
            file(page);
        }
    }

    /** Gives up every frame that came from {@link Frames}. What is unwritten moves to the heap. */
    void vacate() {
        dropClean();
        unwritten.forEach(page -> page.frame = MemorySegment.ofArray(page.frame.toArray(ValueLayout.JAVA_BYTE)));
    }

    private boolean evict() {
        while (4L * proven.size() > (long) PROVEN_QUARTERS * (proven.size() + probation.size())) {
            probation.addLast(proven.removeFirst());
        }
        if (probation.isEmpty()) {
            return false;
        }
        remove(probation.getFirst());
        return true;
    }
}
