package org.backplane.engine.soft.code;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Picks hot blocks, has their regions compiled, hottest first, and puts the results in place. */
final class Translator {
    private static final Logger LOG = LoggerFactory.getLogger(Translator.class);

    /** One being compiled and one waiting. The rest are planned later, from a longer profile. */
    private static final int MAX_IN_FLIGHT = 2;

    /** What a translated instruction costs the JVM, in the units of the cache's bound. */
    private static final int COST_PER_INSTRUCTION = 4;

    private record Compiled(Region region, @Nullable RegionOp code) {}

    private final Processor cpu;
    private final Tiers tiers;
    private final BlockTable blocks;
    private final CodePages pages;
    private final List<Block> candidates = new ArrayList<>();
    private final Queue<Compiled> finished = new ConcurrentLinkedQueue<>();
    private int inFlight;

    Translator(Processor cpu, Tiers tiers, BlockTable blocks, CodePages pages) {
        this.cpu = cpu;
        this.tiers = tiers;
        this.blocks = blocks;
        this.pages = pages;
    }

    void cool(Block block) {
        block.coolness = tiers.threshold();
    }

    /** Notes a block that has become hot, and says whether there is something to do about it now. */
    boolean consider(Block block) {
        if (tiers.threshold() == 0 || block.isClaimed || !new Mode(block.mode).chains()) {
            return false;
        }
        candidates.add(block);
        return inFlight < MAX_IN_FLIGHT;
    }

    /** Starts and installs translations, and returns the cost of those installed. */
    int attend() {
        int cost = 0;
        while (true) {
            Compiled compiled = finished.poll();
            if (compiled != null) {
                inFlight--;
                cost += install(compiled);
            } else if (inFlight >= MAX_IN_FLIGHT || !startHottest()) {
                return cost;
            }
        }
    }

    void clear() {
        candidates.clear();
    }

    /** Takes some of the regions that touch a page out of use. */
    void retire(CodePage page, Predicate<Region> which) {
        for (Region region : List.copyOf(page.regions)) {
            if (which.test(region)) {
                release(region);
                forEachPage(region, other -> other.regions.remove(region));
            }
        }
    }

    private boolean startHottest() {
        candidates.removeIf(block -> block.coolness > 0 || block.isClaimed || block.isDropped());
        if (candidates.isEmpty()) {
            return false;
        }
        Block hottest = Collections.min(candidates, Comparator.comparingInt(block -> block.coolness));
        Region region = new RegionPlanner(blocks, tiers.threshold())
                .plan(hottest, Objects.requireNonNull(pages.get(hottest.address)).blocks);
        region.entries().forEach(node -> node.block.isClaimed = true);
        coolInterior(region);
        inFlight++;
        tiers.compiler().execute(() -> compile(region));
        return true;
    }

    private void compile(Region region) {
        RegionOp code = null;
        try {
            code = RegionCompiler.compile(region);
            if (code != null) {
                code.warmUp(cpu);
            }
        } catch (RuntimeException | LinkageError e) {
            LOG.warn(
                    "guest code at 0x{} cannot be translated, and stays interpreted",
                    Long.toHexString(region.address()),
                    e);
        }
        finished.add(new Compiled(region, code));
        cpu.attention = true;
    }

    private int install(Compiled compiled) {
        Region region = compiled.region();
        if (region.isStale()) {
            release(region);
            return 0;
        }
        RegionOp code = compiled.code();
        if (code == null) {
            // Half as much is tried next. A block that fails on its own stays claimed, and so interpreted.
            if (region.nodes().size() > 1) {
                release(region);
                region.nodes().forEach(node -> node.block.regionLimit = region.instructionCount() / 2);
            }
            return 0;
        }
        coolInterior(region);
        List<Region.Node> entries = region.entries();
        for (int i = 0; i < entries.size(); i++) {
            Block block = entries.get(i).block;
            block.setTranslated(code.entry(i, block.key));
        }
        forEachPage(region, page -> {
            if (!page.regions.contains(region)) {
                page.regions.add(region);
            }
        });
        return COST_PER_INSTRUCTION * region.instructionCount();
    }

    /** A block inside a region needs one of its own only if it gets hot again by other ways. */
    private void coolInterior(Region region) {
        for (Region.Node node : region.nodes()) {
            if (!node.block.isClaimed) {
                cool(node.block);
            }
        }
    }

    private void release(Region region) {
        for (Region.Node node : region.entries()) {
            node.block.setTranslated(null);
            node.block.isClaimed = false;
            cool(node.block);
        }
    }

    private void forEachPage(Region region, Consumer<CodePage> action) {
        for (Region.Node node : region.nodes()) {
            Optional.ofNullable(pages.get(node.block.address)).ifPresent(action);
            if (node.block.continuation != Block.NO_PAGE) {
                Optional.ofNullable(pages.get(node.block.continuation)).ifPresent(action);
            }
        }
    }
}
