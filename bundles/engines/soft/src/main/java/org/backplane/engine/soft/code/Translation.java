package org.backplane.engine.soft.code;

import java.util.Arrays;
import java.util.List;

/**
 * A region's class, with the bytes that it was made from. It belongs to no CPU and never changes, so any CPU that has the
 * same bytes at the same physical addresses can run it, with all the work that HotSpot has put into it.
 */
record Translation(RegionOp prototype, int mode, List<Source> sources, List<Way> ways) {
    /** What one block was, and its number in the class's switch if it is an entry. */
    static final class Source {
        final long address;
        final long continuation;
        final byte[] bytes;
        final boolean groupsAccesses;
        final int entry;

        Source(Region.Node node) {
            this.address = node.block.address;
            this.continuation = node.block.continuation;
            this.bytes = node.block.bytes;
            this.groupsAccesses = node.groupsAccesses;
            this.entry = node.entry;
        }

        boolean fits(Block block) {
            return block.continuation == continuation
                    && Arrays.equals(block.bytes, bytes)
                    && !(groupsAccesses && block.isUngrouped);
        }
    }

    /** The code for one CPU, whose blocks a region has in the order of the sources. */
    RegionOp instantiate(Region region) {
        RegionOp op = (RegionOp) prototype.copy();
        op.exits = ways.stream().map(way -> way.open(region)).toArray(Op[]::new);
        op.successors = new RegionOp[ways.size()];
        return op;
    }
}
