package org.backplane.core.gmm;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.backplane.api.config.Sizes;
import org.backplane.api.machine.MachineException;
import org.jspecify.annotations.Nullable;

/**
 * The host's memory as pages with ids and reference counts. A page with one reference is private, and one with more is
 * shared and never written. An id is the chunk's id and the page's index in it; no page has the id 0.
 *
 * <p>Pages come from the fullest chunks, so that the emptiest can drain and go back to the host.
 */
final class PagePool implements AutoCloseable {
    static final int MAX_CHUNKS = (int) (Gmm.CAPACITY / Chunk.SIZE);

    private static final int FREE_LISTS = 16;

    private final Supplier<HostMemory> source;
    private final BitSet chunkIds = new BitSet();

    /** The chunks that have free pages, by how many. */
    private final List<Set<Chunk>> freeLists =
            Stream.<Set<Chunk>>generate(LinkedHashSet::new).limit(FREE_LISTS).toList();

    private volatile @Nullable Chunk[] chunks = new Chunk[64];
    private @Nullable HostMemory host;
    private int chunkCount;
    private long usedPages;
    private long sharedPages;

    PagePool(Supplier<HostMemory> source) {
        this.source = source;
    }

    /** Takes no lock. The answer is good for as long as somebody refers to the page, and nonsense otherwise. */
    long address(int page) {
        @Nullable Chunk[] all = chunks;
        Chunk chunk = Chunk.idOf(page) < all.length ? all[Chunk.idOf(page)] : null;
        return chunk == null ? 0 : chunk.address + Pages.bytes(Chunk.indexOf(page));
    }

    /** A private page, which holds whatever its last user left in it. */
    synchronized int allocate() {
        Chunk chunk = fullestWithRoom();
        int listed = listOf(chunk);
        int page = chunk.take();
        usedPages++;
        relist(chunk, listed);
        return page;
    }

    /** The first id of a whole chunk of private, zeroed pages. */
    synchronized int allocateLarge() {
        Chunk chunk = newChunk();
        int listed = listOf(chunk);
        while (chunk.freePages() > 0) {
            chunk.take();
        }
        usedPages += Chunk.PAGES;
        relist(chunk, listed);
        return chunk.id << Chunk.SHIFT;
    }

    synchronized void retain(int page) {
        if (chunkOf(page).addReferences(page, 1) == 2) {
            sharedPages++;
        }
    }

    synchronized void release(int page) {
        Chunk chunk = chunkOf(page);
        int listed = listOf(chunk);
        int left = chunk.addReferences(page, -1);
        if (left == 1) {
            sharedPages--;
        } else if (left == 0) {
            usedPages--;
            relist(chunk, listed);
        }
    }

    /** Once true for a page of the caller's, it stays so: only a holder can add a reference. */
    synchronized boolean isPrivate(int page) {
        return chunkOf(page).references(page) == 1;
    }

    /** Runs several calls under one taking of the lock. */
    synchronized void inBatch(Runnable calls) {
        calls.run();
    }

    synchronized long usedBytes() {
        return Pages.bytes(usedPages);
    }

    synchronized long committedBytes() {
        return chunkCount * Chunk.SIZE;
    }

    synchronized long sharedPages() {
        return sharedPages;
    }

    /** Stops handing out pages of the emptiest chunks, as many as the others have room for, and returns their ids. */
    synchronized BitSet beginEmptying() {
        List<Chunk> partial = freeLists.stream()
                .flatMap(Set::stream)
                .sorted(Comparator.comparingInt(Chunk::usedPages))
                .toList();
        int spare = partial.stream().mapToInt(Chunk::freePages).sum() / Chunk.PAGES;
        BitSet chosen = new BitSet();
        for (Chunk chunk : partial.subList(0, spare)) {
            setBeingEmptied(chunk, true);
            chosen.set(chunk.id);
        }
        return chosen;
    }

    synchronized void endEmptying(BitSet chosen) {
        chosen.stream().forEach(id -> {
            Chunk chunk = chunks[id];
            if (chunk != null) {
                setBeingEmptied(chunk, false);
            }
        });
    }

    /** Gives up the address range, unless a machine whose CPU could not be stopped still has memory in it. */
    @Override
    public synchronized void close() {
        if (host != null && chunkCount == 0) {
            host.close();
            host = null;
        }
    }

    private Chunk chunkOf(int page) {
        return Objects.requireNonNull(chunks[Chunk.idOf(page)]);
    }

    private Chunk fullestWithRoom() {
        for (Set<Chunk> list : freeLists) {
            if (!list.isEmpty()) {
                return list.iterator().next();
            }
        }
        return newChunk();
    }

    private Chunk newChunk() {
        int id = chunkIds.nextClearBit(1);
        if (id == MAX_CHUNKS) {
            throw new MachineException("the guests have used all " + Sizes.format(Gmm.CAPACITY) + " of guest memory");
        }
        if (host == null) {
            host = source.get();
        }
        Chunk chunk = new Chunk(id, host.commit(id));
        @Nullable Chunk[] all = id < chunks.length ? chunks : Arrays.copyOf(chunks, 2 * id);
        all[id] = chunk;
        chunks = all;
        chunkIds.set(id);
        chunkCount++;
        freeLists.get(listOf(chunk)).add(chunk);
        return chunk;
    }

    private void setBeingEmptied(Chunk chunk, boolean emptied) {
        int listed = listOf(chunk);
        chunk.isBeingEmptied = emptied;
        relist(chunk, listed);
    }

    /** Moves a chunk that has changed to its list, or back to the host. */
    private void relist(Chunk chunk, int listed) {
        int list = chunk.usedPages() == 0 ? -1 : listOf(chunk);
        if (list != listed && listed >= 0) {
            freeLists.get(listed).remove(chunk);
        }
        if (list != listed && list >= 0) {
            freeLists.get(list).add(chunk);
        }
        if (chunk.usedPages() == 0) {
            @Nullable Chunk[] all = chunks;
            all[chunk.id] = null;
            chunkIds.clear(chunk.id);
            chunkCount--;
            Objects.requireNonNull(host).release(chunk.id);
        }
    }

    private static int listOf(Chunk chunk) {
        return chunk.freePages() == 0 || chunk.isBeingEmptied ? -1 : (chunk.freePages() - 1) * FREE_LISTS / Chunk.PAGES;
    }
}
