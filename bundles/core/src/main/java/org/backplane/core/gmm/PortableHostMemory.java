package org.backplane.core.gmm;

import java.lang.foreign.Arena;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.backplane.api.engine.SystemBus;

/** Chunks from the JDK's allocator, each on its own. */
final class PortableHostMemory implements HostMemory {
    private final Map<Integer, Arena> arenas = new HashMap<>();

    @Override
    @SuppressWarnings("MustBeClosedChecker") // Closed by release.
    public long commit(int chunk) {
        Arena arena = Arena.ofShared();
        long address = arena.allocate(Chunk.SIZE, SystemBus.PAGE_SIZE).address();
        arenas.put(chunk, arena);
        return address;
    }

    @Override
    public void release(int chunk) {
        Objects.requireNonNull(arenas.remove(chunk)).close();
    }

    @Override
    public void close() {
        arenas.values().forEach(Arena::close);
        arenas.clear();
    }
}
