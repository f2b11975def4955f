package org.backplane.core.gmm;

import java.util.BitSet;
import java.util.List;

/** One pass that moves pages out of the emptiest chunks into the others, so that the host gets those chunks back. */
final class Compaction {
    private final PagePool pool;

    /** Where each shared page has gone. The pass holds a reference to the new one, so that it cannot change. */
    private final PageNotes forwarding = new PageNotes();

    Compaction(PagePool pool) {
        this.pool = pool;
    }

    void run(List<GuestRam> machines, List<PageMap> maps) {
        machines.forEach(GuestRam::trim);
        BitSet chunks = pool.beginEmptying();
        if (chunks.isEmpty()) {
            return;
        }
        try {
            for (PageMap map : maps) {
                for (int first : map.tableStarts()) {
                    map.moveInTable(first, id -> chunks.get(Chunk.idOf(id)), (_, id) -> move(id));
                }
            }
        } finally {
            forwarding.all().forEach(pool::release);
            pool.endEmptying(chunks);
        }
    }

    private int move(int id) {
        int moved = forwarding.get(id);
        // Its last holder may have written to the old page since the others left it.
        if (moved != 0 && moved != id && Pages.areEqual(pool.address(id), pool.address(moved))) {
            pool.retain(moved);
            return moved;
        }
        int copy = pool.allocate();
        Pages.copy(pool.address(id), pool.address(copy));
        if (moved == 0 && !pool.isPrivate(id)) {
            pool.retain(copy);
            forwarding.set(id, copy);
        }
        return copy;
    }
}
