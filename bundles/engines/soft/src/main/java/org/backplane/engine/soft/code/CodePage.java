package org.backplane.engine.soft.code;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.backplane.api.engine.SystemBus;

/** A page of RAM from which code was decoded, and which of its bytes that code came from. */
final class CodePage {
    final long address;
    final List<Block> blocks = new ArrayList<>();
    final List<Region> regions = new ArrayList<>();

    /** How many writes have changed code here, and how many have only gone the slow way. */
    int hits;

    int misses;

    private final BitSet decoded = new BitSet(SystemBus.PAGE_SIZE);

    CodePage(long address) {
        this.address = address;
    }

    void add(Block block) {
        blocks.add(block);
        decoded.set(start(block), end(block));
    }

    /** Whether code may have come from a range of offsets. */
    boolean mayHoldCode(int from, int to) {
        int next = decoded.nextSetBit(from);
        return next >= 0 && next < to;
    }

    /** Removes and returns the blocks that have bytes in a range of offsets. */
    List<Block> take(int from, int to) {
        List<Block> before = List.copyOf(blocks);
        List<Block> taken = new ArrayList<>();
        blocks.clear();
        decoded.clear();
        for (Block block : before) {
            if (start(block) < to && from < end(block)) {
                taken.add(block);
            } else if (!block.isDropped()) {
                add(block);
            }
        }
        return taken;
    }

    private int start(Block block) {
        return block.continuation == address ? 0 : block.offset();
    }

    private int end(Block block) {
        int end = block.offset() + block.bytes.length;
        return Block.pageOf(block.address) == address ? Math.min(end, SystemBus.PAGE_SIZE) : end - SystemBus.PAGE_SIZE;
    }
}
