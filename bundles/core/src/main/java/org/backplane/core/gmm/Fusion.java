package org.backplane.core.gmm;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.backplane.api.memory.FusionReport;

/**
 * One pass of page fusion. It first hashes every page without disturbing anyone. Then it stops the writers of those
 * whose hashes came up twice, a table at a time, and compares them byte by byte: a hash is only ever a hint.
 */
final class Fusion {
    record Report(long scannedPages, long fusedPages, long zeroedPages, Duration duration) implements FusionReport {}

    private final PagePool pool;
    private final BooleanSupplier goOn;
    private final CRC32C crc = new CRC32C();
    private final int zeroHash = hash(ByteBuffer.allocate(Pages.SIZE));
    private final PageNotes hashes = new PageNotes();

    /** The hashes that more than one host page had, in order. */
    private int[] repeated = {};

    /** For each of those, the page that the others are to share. The pass holds a reference, so that it cannot change. */
    private int[] originals = {};

    private long scanned;
    private long fused;
    private long zeroed;

    /** @param goOn asked between tables, with no lock held; it may sleep */
    Fusion(PagePool pool, BooleanSupplier goOn) {
        this.pool = pool;
        this.goOn = goOn;
    }

    Report run(List<PageMap> maps) {
        long start = System.nanoTime();
        if (forEachTable(maps, (map, first) -> map.visitTable(first, this::note))) {
            findRepeated();
            try {
                forEachTable(maps, (map, first) -> map.moveInTable(first, this::isCandidate, (_, id) -> fuse(id)));
            } finally {
                Arrays.stream(originals).filter(id -> id != 0).forEach(pool::release);
            }
        }
        return new Report(scanned, fused, zeroed, Duration.ofNanos(System.nanoTime() - start));
    }

    private boolean forEachTable(List<PageMap> maps, ObjIntConsumer<PageMap> action) {
        for (PageMap map : maps) {
            for (int first : map.tableStarts()) {
                if (!goOn.getAsBoolean()) {
                    return false;
                }
                action.accept(map, first);
            }
        }
        return true;
    }

    private void note(int id) {
        if (hashes.get(id) == 0) {
            hashes.set(id, hash(Pages.at(pool.address(id)).asByteBuffer()));
            scanned++;
        }
    }

    private void findRepeated() {
        int[] all = hashes.all().sorted().toArray();
        repeated = IntStream.range(1, all.length)
                .filter(index -> all[index] == all[index - 1] && (index == 1 || all[index] != all[index - 2]))
                .map(index -> all[index])
                .toArray();
        originals = new int[repeated.length];
    }

    private boolean isCandidate(int id) {
        int hash = hashes.get(id);
        return hash == zeroHash || Arrays.binarySearch(repeated, hash) >= 0;
    }

    private int fuse(int id) {
        long address = pool.address(id);
        if (hashes.get(id) == zeroHash) {
            boolean isZero = Pages.isZero(Pages.at(address));
            zeroed += isZero ? 1 : 0;
            return isZero ? 0 : id;
        }
        int index = Arrays.binarySearch(repeated, hashes.get(id));
        int original = originals[index];
        if (original == 0) {
            // A page that has changed since it was hashed would be a useless original.
            if (hash(Pages.at(address).asByteBuffer()) == repeated[index]) {
                pool.retain(id);
                originals[index] = id;
            }
        } else if (original != id && Pages.areEqual(address, pool.address(original))) {
            pool.retain(original);
            fused++;
            return original;
        }
        return id;
    }

    /** Never 0, which is no note. */
    private int hash(ByteBuffer page) {
        crc.reset();
        crc.update(page);
        int hash = (int) crc.getValue();
        return hash == 0 ? 1 : hash;
    }
}
