package org.backplane.core.gmm;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A number for each host page, kept for one pass. It is 0 until it is set, and costs nothing for chunks with none. */
final class PageNotes {
    private int[] @Nullable [] chunks = new int[64][];

    int get(int page) {
        int[] notes = Chunk.idOf(page) < chunks.length ? chunks[Chunk.idOf(page)] : null;
        return notes == null ? 0 : notes[Chunk.indexOf(page)];
    }

    void set(int page, int note) {
        int chunk = Chunk.idOf(page);
        if (chunk >= chunks.length) {
            chunks = Arrays.copyOf(chunks, 2 * chunk);
        }
        int[] notes = Objects.requireNonNullElseGet(chunks[chunk], () -> new int[Chunk.PAGES]);
        notes[Chunk.indexOf(page)] = note;
        chunks[chunk] = notes;
    }

    /** All that are not 0. */
    IntStream all() {
        return Arrays.stream(chunks)
                .filter(Objects::nonNull)
                .flatMapToInt(Arrays::stream)
                .filter(note -> note != 0);
    }
}
