package org.backplane.image;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.List;
import org.backplane.api.config.BadInputException;
import org.backplane.api.guest.Progress;
import org.backplane.image.format.*;
import org.backplane.image.format.Layer;
import org.backplane.image.format.Run;

/**
 * Writes what a differencing image holds into its parent. The child is only read, and shows the same disk at every
 * moment, so a merge that was cut short is simply run again.
 */
public final class Merge {
    private static final int BUFFER = 1 << 20;

    private final Layer child;
    private final Image parent;
    private final MemorySegment buffer;

    private Merge(Layer child, Image parent, MemorySegment buffer) {
        this.child = child;
        this.parent = parent;
        this.buffer = buffer;
    }

    /**
     * Merges, and returns the parent's path.
     *
     * @throws BadInputException if the image has no parent, or one that cannot take its data
     */
    public static Path intoParent(Path file, ImageOptions options, Progress progress) throws IOException {
        List<Member> members = Lineage.openForMerging(file, options);
        Member child = members.getFirst();
        try (Image _ = new Image(members);
                Arena arena = Arena.ofConfined()) {
            if (members.size() == 1) {
                throw new BadInputException(file + " is no differencing image, so it has no parent to merge into");
            }
            Member parent = members.get(1);
            if (child.layer().size() > parent.layer().size()) {
                throw new BadInputException(file + " is larger than its parent " + parent.path()
                        + "; use 'backplane disk convert' instead");
            }
            MergeNote.write(child, parent);
            try (Image below = new Image(members.subList(1, members.size()))) {
                new Merge(child.layer(), below, arena.allocate(BUFFER)).copy(progress);
            }
            MergeNote.delete(child);
            return parent.path();
        }
    }

    private void copy(Progress progress) throws IOException {
        long offset = 0;
        while (offset < child.size()) {
            Run run = child.runAt(offset, child.size() - offset);
            switch (run.kind()) {
                case DATA -> copyData(offset, offset + run.length());
                case ZEROS -> clear(offset, offset + run.length());
                case ABSENT -> {}
            }
            offset += run.length();
            progress.report("Merging", offset, child.size());
        }
    }

    private void copyData(long start, long end) throws IOException {
        for (long offset = start; offset < end; offset += BUFFER) {
            MemorySegment part = buffer.asSlice(0, Math.min(BUFFER, end - offset));
            child.read(offset, part);
            parent.write(offset, part);
        }
    }

    /** A discard makes zeros that take no room, but promises nothing. What it leaves is overwritten. */
    private void clear(long start, long end) throws IOException {
        parent.discard(start, end - start);
        long offset = start;
        while (offset < end) {
            Run run = parent.runAt(offset, end - offset);
            long length = run.length();
            if (run.kind() == Run.Kind.DATA) {
                length = Math.min(length, BUFFER);
                parent.write(offset, buffer.asSlice(0, length).fill((byte) 0));
            }
            offset += length;
        }
    }
}
