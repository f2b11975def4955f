package org.backplane.hgsmi;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.backplane.api.state.State;

/**
 * The part of the shared memory in which the host makes buffers. What is taken is noted here and not in that memory, so
 * a guest that overwrites it harms only itself.
 */
final class Heap implements State {
    private static final int MAX_BLOCKS = 1024;
    private static final int ALIGNMENT = 16;
    private static final long MAX_OFFSET = 0xffff_ffffL;

    record Block(long offset, long size) {}

    private long start;
    private long end;

    /** In ascending order. */
    private final List<Block> blocks = new ArrayList<>();

    /** Forgets all blocks. */
    void moveTo(long offset, long size) {
        start = offset;
        end = Math.min(offset + size, MAX_OFFSET);
        blocks.clear();
    }

    /** The first gap that is large enough. */
    OptionalLong allocate(long size) {
        long candidate = start;
        int index = 0;
        for (; index < blocks.size() && blocks.get(index).offset - candidate < size; index++) {
            Block block = blocks.get(index);
            candidate = (block.offset + block.size + ALIGNMENT - 1) & -ALIGNMENT;
        }
        if (end - candidate < size || blocks.size() == MAX_BLOCKS) {
            return OptionalLong.empty();
        }
        blocks.add(index, new Block(candidate, size));
        return OptionalLong.of(candidate);
    }

    /** Returns whether a block began there. */
    boolean free(long offset) {
        return blocks.removeIf(block -> block.offset == offset);
    }

    int blockCount() {
        return blocks.size();
    }

    @Override
    public void validate() {
        State.requireRange("end", end, 0, MAX_OFFSET);
        State.requireRange("start", start, 0, end);
        State.requireRange("blocks", blocks.size(), 0, MAX_BLOCKS);
        long free = start;
        for (Block block : blocks) {
            State.requireRange("a block's offset", block.offset, free, end);
            State.requireRange("a block's size", block.size, 1, end - block.offset);
            free = block.offset + block.size;
        }
    }
}
