package org.backplane.image.raw;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.SequencedMap;
import org.backplane.image.format.*;
import org.backplane.image.format.Below;
import org.backplane.image.format.HostFile;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;

/** An open raw image. If the file ends within a sector, the rest of that reads as zeros until it is written. */
final class RawLayer implements Layer {
    private static final int SECTOR = 512;

    /** Where ECMA-119 puts the Standard Identifier of the first volume descriptor. */
    private static final long STANDARD_IDENTIFIER = 16 * 2048 + 1;

    private final HostFile file;
    private final RawGuard guard;
    private final long size;
    private final long tail;
    private final boolean isIso;

    RawLayer(HostFile file, RawGuard guard) throws IOException {
        this.file = file;
        this.guard = guard;
        long length = file.length();
        size = Math.ceilDiv(length, SECTOR) * SECTOR;
        tail = (length - SECTOR) & -SECTOR;
        byte[] identifier = new byte[5];
        file.read(STANDARD_IDENTIFIER, MemorySegment.ofArray(identifier));
        isIso = new String(identifier, US_ASCII).equals("CD001");
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public SequencedMap<String, String> facts() {
        return new LinkedHashMap<>(Map.of("variant", isIso ? "iso" : "sparse"));
    }

    @Override
    public Run runAt(long offset, long limit) {
        return new Run(Run.Kind.DATA, limit);
    }

    @Override
    public Run sparseRunAt(long offset, long limit) throws IOException {
        return file.runAt(offset, limit);
    }

    @Override
    public void read(long offset, MemorySegment into) throws IOException {
        file.read(offset, into);
    }

    @Override
    public void write(long offset, MemorySegment from, Below below) throws IOException {
        if (offset >= SECTOR && offset + from.byteSize() <= tail) {
            file.write(offset, from);
            return;
        }
        // A guest can change its buffer at any time, so what is checked and written is a copy.
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment copy = arena.allocate(from.byteSize()).copyFrom(from);
            guard.beforeWrite(offset, copy);
            file.write(offset, copy);
        }
    }

    /** Spares the guarded sectors. */
    @Override
    public void discard(long offset, long length) throws IOException {
        long start = Math.max(offset, SECTOR);
        long end = Math.min(offset + length, tail);
        if (start < end) {
            file.punchHole(start, end - start);
        }
    }

    @Override
    public void flush() throws IOException {
        file.sync();
    }

    @Override
    public void finish() throws IOException {
        flush();
    }
}
