package org.backplane.engine.soft.code;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The plan of a translation: blocks, in any pages, and the edges between them. They do not change. */
final class Region {
    static final int NO_ENTRY = -1;

    /** A block's place in a region. A successor is null where control leaves the region. */
    static final class Node {
        final Block block;

        @Nullable
        Node taken;

        @Nullable
        Node fallThrough;

        @Nullable
        Node returnSite;

        /** Where an indirect jump is expected to go. */
        final List<Node> predicted = new ArrayList<>();

        final boolean isMostlyTaken;
        boolean startsTrace;

        /** If the block is entered here from now on, its number in the switch that the region's code starts with. */
        int entry = NO_ENTRY;

        int predecessors;
        final boolean groupsAccesses;

        Node(Block block) {
            this.block = block;
            this.isMostlyTaken = block.isMostlyTaken();
            this.groupsAccesses = !block.isUngrouped;
        }
    }

    /** Once the region is in use. This is what keeps it in the {@link Library}. */
    @Nullable
    Translation translation;

    private final List<Node> nodes;
    private final List<Node> entries;

    Region(List<Node> nodes) {
        this.nodes = nodes;
        this.entries = nodes.stream().filter(node -> node.entry != NO_ENTRY).toList();
    }

    List<Node> nodes() {
        return nodes;
    }

    List<Node> entries() {
        return entries;
    }

    long address() {
        return nodes.getFirst().block.address;
    }

    int instructionCount() {
        return nodes.stream().mapToInt(node -> node.block.instructionCount).sum();
    }

    boolean contains(Block block) {
        return nodes.stream().anyMatch(node -> node.block.equals(block));
    }

    boolean isStale() {
        return nodes.stream().anyMatch(node -> node.block.isDropped());
    }
}
