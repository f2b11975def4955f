package org.backplane.engine.soft.code;

import java.util.ArrayDeque;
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

/**
 * Picks hot blocks, has their regions compiled, hottest first, and puts the results in place.
 * A block that a relative has translated already takes that translation, and much sooner.
 */
final class Translator {
    private static final Logger LOG = LoggerFactory.getLogger(Translator.class);

    /** One being compiled and one waiting. The rest are planned later, from a longer profile. */
    private static final int MAX_IN_FLIGHT = 2;

    /** What a translated instruction costs the JVM, in the units of the cache's bound. */
    private static final int COST_PER_INSTRUCTION = 4;

    /** How often a block runs before it is worth decoding the rest of a translation that exists. */
    private static final int WARM = 32;

    private record Compiled(Region region, @Nullable Translation code, int generation) {}

    /** That of the whole family of forks. Other threads read it to join. */
    volatile Library library = new Library();

    private final Processor cpu;
    private final Tiers tiers;
    private final BlockTable blocks;
    private final CodePages pages;
    private final List<Block> candidates = new ArrayList<>();
    private final Queue<Compiled> finished = new ConcurrentLinkedQueue<>();
    private final Queue<Block> borrowers = new ArrayDeque<>();
    private int inFlight;

    /** Counts the times that all code was dropped. */
    private int generation;

    Translator(Processor cpu, Tiers tiers, BlockTable blocks, CodePages pages) {
        this.cpu = cpu;
        this.tiers = tiers;
        this.blocks = blocks;
        this.pages = pages;
    }

    /** Starts the count of a new block. */
    void welcome(Block block) {
        block.coolness = mayBorrow(block) ? Math.min(WARM, tiers.threshold()) : tiers.threshold();
    }

    private void cool(Block block) {
        block.coolness = tiers.threshold();
    }

    private boolean mayBorrow(Block block) {
        return !block.isUnlikeRelatives && library.find(block.key) != null;
    }

    /** Notes a block that has become hot, and says whether there is something to do about it now. */
    boolean consider(Block block) {
        if (tiers.threshold() == 0 || block.isClaimed || !new Mode(block.mode).chains()) {
            return false;
        }
        if (mayBorrow(block)) {
            return borrowers.add(block);
        }
        candidates.add(block);
        return inFlight < MAX_IN_FLIGHT;
    }

    /** Starts and installs translations, and returns the cost of those installed. */
    int attend() {
        for (Block block = borrowers.poll(); block != null; block = borrowers.poll()) {
            if (!block.isClaimed && !block.isDropped() && !borrow(block)) {
                cool(block);
            }
        }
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
        borrowers.clear();
        generation++;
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

    /** Puts the library's translation for a block in place, if this CPU has all the code that it was made from. */
    private boolean borrow(Block seed) {
        Translation translation = mayBorrow(seed) ? library.find(seed.key) : null;
        if (translation == null) {
            return false;
        }
        List<Region.Node> nodes = new ArrayList<>();
        for (Translation.Source source : translation.sources()) {
            Block block = cpu.code.counterpart(source, translation.mode());
            if (block == null) {
                seed.isUnlikeRelatives = true;
                return false;
            }
            block.isUngrouped |= !source.groupsAccesses;
            Region.Node node = new Region.Node(block);
            node.entry = block.isClaimed ? Region.NO_ENTRY : source.entry;
            nodes.add(node);
        }
        Region region = new Region(nodes);
        claim(region);
        putInPlace(region, translation);
        return true;
    }

    private void claim(Region region) {
        region.entries().forEach(node -> node.block.isClaimed = true);
        coolInterior(region);
    }

    private boolean startHottest() {
        candidates.removeIf(block -> block.coolness > 0 || block.isClaimed || block.isDropped());
        if (candidates.isEmpty()) {
            return false;
        }
        Block hottest = Collections.min(candidates, Comparator.comparingInt(block -> block.coolness));
        if (borrow(hottest)) {
            return true;
        }
        Region region = new RegionPlanner(blocks, tiers.threshold())
                .plan(hottest, Objects.requireNonNull(pages.get(hottest.address)).blocks);
        claim(region);
        inFlight++;
        int planned = generation;
        tiers.background().execute(() -> compile(region, planned));
        return true;
    }

    private void compile(Region region, int planned) {
        Translation code = null;
        try {
            code = RegionCompiler.compile(region);
            if (code != null) {
                code.prototype().warmUp(cpu);
            }
        } catch (RuntimeException | LinkageError e) {
            LOG.warn(
                    "guest code at 0x{} cannot be translated, and stays interpreted",
                    Long.toHexString(region.address()),
                    e);
        }
        finished.add(new Compiled(region, code, planned));
        cpu.attention = true;
    }

    private int install(Compiled compiled) {
        Region region = compiled.region();
        if (compiled.generation() != generation) {
            return 0;
        }
        if (region.isStale()) {
            release(region);
            return 0;
        }
        Translation code = compiled.code();
        if (code == null) {
            // Half as much is tried next. A block that fails on its own stays claimed, and so interpreted.
            if (region.nodes().size() > 1) {
                release(region);
                region.nodes().forEach(node -> node.block.regionLimit = region.instructionCount() / 2);
            }
            return 0;
        }
        coolInterior(region);
        putInPlace(region, code);
        library.add(code);
        return COST_PER_INSTRUCTION * region.instructionCount();
    }

    private void putInPlace(Region region, Translation translation) {
        region.translation = translation;
        RegionOp code = translation.instantiate(region);
        for (Region.Node node : region.entries()) {
            node.block.setTranslated(code.entry(node.entry, node.block.key));
        }
        forEachPage(region, page -> {
            if (!page.regions.contains(region)) {
                page.regions.add(region);
            }
        });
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
