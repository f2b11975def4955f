package org.backplane.engine.soft.code;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.code.Region.Node;
import org.jspecify.annotations.Nullable;

/** Grows a region from a hot block along the edges that were taken most, through calls, returns and indirect jumps. */
final class RegionPlanner {
    /**
     * HotSpot compiles no method of more than 8,000 bytes, and stops inlining at about that size. This many instructions
     * stay well below both, and passing from one region to the next is cheap.
     */
    private static final int MAX_INSTRUCTIONS = Integer.getInteger("max", 150);

    private static final int MAX_PREDICTIONS = 3;

    private record Edge(Block target, long count) {}

    private final BlockTable blocks;
    private final int threshold;
    private final Map<Block, Node> nodes = new LinkedHashMap<>();
    private final Queue<Edge> frontier = new PriorityQueue<>((a, b) -> Long.compare(b.count, a.count));

    RegionPlanner(BlockTable blocks, int threshold) {
        this.blocks = blocks;
        this.threshold = threshold;
    }

    Region plan(Block seed) {
        int size = 0;
        frontier.add(new Edge(seed, 0));
        for (Edge edge = frontier.poll(); edge != null; edge = frontier.poll()) {
            Block block = edge.target;
            if (!block.isClaimed && !nodes.containsKey(block) && size + block.instructionCount <= MAX_INSTRUCTIONS) {
                size += block.instructionCount;
                nodes.put(block, new Node(block));
                offerSuccessors(block);
            }
        }
        connect();
        Objects.requireNonNull(nodes.get(seed)).isEntry = true;
        return new Region(List.copyOf(nodes.values()));
    }

    private void offerSuccessors(Block block) {
        offer(likelyTarget(block.fallThrough), block.fallThrough == null ? 0 : block.fallThrough.count);
        if (block.flow != Flow.RETURN) {
            offer(likelyTarget(block.taken), block.taken == null ? 0 : block.taken.count);
        }
        offer(returnSite(block), runs(block));
    }

    private void offer(@Nullable Block target, long count) {
        if (target != null && count >= threshold / Integer.getInteger("warm", 16)) {
            frontier.add(new Edge(target, count));
        }
    }

    private void connect() {
        List<Node> returnSites = new ArrayList<>();
        for (Block block : nodes.keySet()) {
            Node site = nodes.get(returnSite(block));
            if (site != null) {
                site.isEntry = true;
                if (nodes.containsKey(likelyTarget(block.taken)) && returnSites.size() < MAX_PREDICTIONS) {
                    returnSites.add(site);
                }
            }
        }
        Map<Node, Long> inflow = new HashMap<>();
        for (Node node : nodes.values()) {
            Block block = node.block;
            node.fallThrough = connect(block.fallThrough, inflow);
            if (block.flow.isDirect()) {
                node.taken = connect(block.taken, inflow);
                node.mostlyTaken = block.fallThrough == null
                        || Objects.requireNonNull(block.taken).count > block.fallThrough.count;
            } else if (block.flow == Flow.RETURN) {
                node.predicted.addAll(returnSites);
            } else {
                Optional.ofNullable(nodes.get(likelyTarget(block.taken))).ifPresent(node.predicted::add);
            }
            node.predicted.forEach(target -> target.isEntry = true);
        }
        for (Node node : nodes.values()) {
            long fromOutside = runs(node.block) - inflow.getOrDefault(node, 0L);
            node.isEntry |= node.predecessors != 1 || fromOutside > runs(node.block) / 16;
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

    private static @Nullable Block likelyTarget(@Nullable Link link) {
        return link == null ? null : link.likelyTarget();
    }

    private @Nullable Block returnSite(Block block) {
        boolean inPage = block.offset() + block.bytes.length < SystemBus.PAGE_SIZE;
        return block.flow.isCall() && inPage ? blocks.get(block.key + block.bytes.length) : null;
    }

    private long runs(Block block) {
        return (long) threshold - block.coolness;
    }
}
