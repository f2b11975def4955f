package org.backplane.engine.soft.code;

import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import org.backplane.engine.soft.code.Region.Node;
import org.jspecify.annotations.Nullable;

/** Grows a region around a hot block along the edges that were taken most, through small calls and indirect jumps. */
final class RegionPlanner {
    /**
     * HotSpot compiles no method of more than 8,000 bytes, and stops inlining at about that size. This many instructions
     * mostly stay below both, and passing from one region to the next is cheap.
     */
    static final int MAX_INSTRUCTIONS = 150;

    /** Code that another region has is copied only this far: enough for a stub, an epilogue or a small function. */
    private static final int MAX_COPIED = 32;

    /** An edge is followed if it was taken this fraction of the times that make a block hot. */
    private static final int WARM_FRACTION = 32;

    /** A function that is longer than this on its likely way is called, not taken into the caller's region. */
    private static final int MAX_INLINED = 24;

    /** A block that leads into the region joins it if it has run this fraction of the times that make it hot. */
    private static final int PREDECESSOR_FRACTION = 8;

    private static final int MAX_PREDICTIONS = 4;

    /** An edge, and how many instructions the way to it has copied. */
    private record Edge(Block target, long count, int copied) {}

    private final BlockTable blocks;
    private final int threshold;
    private final Map<Block, Node> nodes = new LinkedHashMap<>();
    private final Queue<Edge> frontier = new PriorityQueue<>((a, b) -> Long.compare(b.count, a.count));

    private int room;

    RegionPlanner(BlockTable blocks, int threshold) {
        this.blocks = blocks;
        this.threshold = threshold;
    }

    /** Plans around a block, given all blocks of its page. */
    Region plan(Block seed, List<Block> neighbours) {
        room = Math.max(seed.regionLimit, seed.instructionCount);
        frontier.add(new Edge(seed, 0, 0));
        List<Block> warm = neighbours.stream()
                .filter(block ->
                        !block.isClaimed && !block.isDropped() && runs(block) >= threshold / PREDECESSOR_FRACTION)
                .toList();
        // Growing backwards too keeps a function in one piece, wherever in it the seed was.
        while (grow()) {
            for (Block block : warm) {
                if (!nodes.containsKey(block) && leadsIntoRegion(block)) {
                    frontier.add(new Edge(block, runs(block), 0));
                }
            }
        }
        Objects.requireNonNull(nodes.get(seed)).startsTrace = true;
        connect();
        return new Region(List.copyOf(nodes.values()));
    }

    private boolean leadsIntoRegion(Block block) {
        return isOwn(likelyTarget(block.fallThrough()))
                || isOwn(block.flow.isCall() ? returnSite(block) : likelyTarget(block.taken()));
    }

    private boolean isOwn(@Nullable Block block) {
        return block != null && !block.isClaimed && nodes.containsKey(block);
    }

    /** Takes in what the frontier leads to, and says whether that was anything. */
    private boolean grow() {
        int before = nodes.size();
        for (Edge edge = frontier.poll(); edge != null; edge = frontier.poll()) {
            Block block = edge.target;
            int copied = block.isClaimed ? edge.copied + block.instructionCount : 0;
            if (!nodes.containsKey(block)
                    && block.instructionCount <= room
                    && (!block.isClaimed || endsSoon(block, MAX_COPIED - edge.copied))) {
                room -= block.instructionCount;
                nodes.put(block, new Node(block));
                offerSuccessors(block, copied);
            }
        }
        return nodes.size() > before;
    }

    /** Whether the likely way from a block comes to an indirect jump or back here. Only then does a copy save an exit. */
    private boolean endsSoon(@Nullable Block block, int instructions) {
        if (block == null || block.flow == Flow.LEAVE || block.flow.isCall() || block.instructionCount > instructions) {
            return block != null && nodes.containsKey(block);
        }
        return nodes.containsKey(block)
                || block.flow.isIndirect()
                || endsSoon(
                        likelyTarget(block.isMostlyTaken() ? block.taken() : block.fallThrough()),
                        instructions - block.instructionCount);
    }

    private void offerSuccessors(Block block, int copied) {
        offer(block.fallThrough(), copied);
        if (!block.flow.isCall() || endsSoon(likelyTarget(block.taken()), MAX_INLINED)) {
            offer(block.taken(), copied);
        }
        offer(returnSite(block), runs(block), copied);
    }

    private void offer(@Nullable Link link, int copied) {
        if (link != null) {
            offer(link.likelyTarget(), link.count, copied);
        }
    }

    private void offer(@Nullable Block target, long count, int copied) {
        if (target != null && count >= threshold / WARM_FRACTION) {
            frontier.add(new Edge(target, count, copied));
        }
    }

    private void connect() {
        Map<Node, Long> inflow = new HashMap<>();
        for (Node node : nodes.values()) {
            Block block = node.block;
            node.fallThrough = connect(block.fallThrough(), inflow);
            if (block.flow.isDirect()) {
                node.taken = connect(block.taken(), inflow);
            } else {
                predict(node, nodes.get(likelyTarget(block.taken())));
            }
        }
        for (Node node : nodes.values()) {
            Node site = nodes.get(returnSite(node.block));
            if (site != null) {
                node.returnSite = site;
                site.startsTrace = true;
                predictReturns(nodes.get(likelyTarget(node.block.taken())), site, new HashSet<>());
            }
        }
        int entries = 0;
        for (Node node : nodes.values()) {
            long fromOutside = runs(node.block) - inflow.getOrDefault(node, 0L);
            node.startsTrace |=
                    node.predecessors != 1 || (!node.block.isClaimed && fromOutside > runs(node.block) / 16);
            node.entry = node.startsTrace && !node.block.isClaimed ? entries++ : Region.NO_ENTRY;
        }
    }

    private @Nullable Node connect(@Nullable Link link, Map<Node, Long> inflow) {
        Node target = nodes.get(likelyTarget(link));
        if (link != null && target != null) {
            target.predecessors++;
            inflow.merge(target, (long) link.count, Long::sum);
        }
        return target;
    }

    /** Tells the returns that a function's entry leads to about one of its callers. */
    private void predictReturns(@Nullable Node node, Node site, Set<Node> seen) {
        if (node == null || !seen.add(node)) {
            return;
        }
        if (node.block.flow == Flow.RETURN) {
            predict(node, site);
        } else if (node.block.flow.isCall()) {
            predictReturns(nodes.get(returnSite(node.block)), site, seen);
        } else {
            predictReturns(node.taken, site, seen);
            predictReturns(node.fallThrough, site, seen);
            List.copyOf(node.predicted).forEach(target -> predictReturns(target, site, seen));
        }
    }

    private static void predict(Node jump, @Nullable Node target) {
        if (target != null && jump.predicted.size() < MAX_PREDICTIONS) {
            jump.predicted.add(target);
            target.startsTrace = true;
        }
    }

    private static @Nullable Block likelyTarget(@Nullable Link link) {
        return link == null ? null : link.likelyTarget();
    }

    private @Nullable Block returnSite(Block block) {
        return block.callsAndReturnsInPage() ? blocks.get(block.key + block.bytes.length) : null;
    }

    private long runs(Block block) {
        return (long) threshold - block.coolness;
    }
}
