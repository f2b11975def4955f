package org.backplane.engine.soft.code;

import java.util.Objects;

/**
 * A way out of a region, described so that each CPU can make the op for it from its own blocks.
 *
 * @param node the number of the block that it leaves
 * @param offset from that block's page: the target, or for a detour the instruction
 */
record Way(int node, Kind kind, long offset) {
    enum Kind {
        TAKEN,
        FALL_THROUGH,
        AFTER_RETURN,
        DETOUR
    }

    boolean staysInPage() {
        return Block.pageOf(offset) == 0;
    }

    Op open(Region region) {
        Block block = region.nodes().get(node).block;
        return switch (kind) {
            case TAKEN -> Objects.requireNonNull(block.taken());
            case FALL_THROUGH -> Objects.requireNonNull(block.fallThrough());
            case AFTER_RETURN -> new Link(block.address, block.mode, offset);
            case DETOUR -> new Detour(block, (int) offset);
        };
    }
}
