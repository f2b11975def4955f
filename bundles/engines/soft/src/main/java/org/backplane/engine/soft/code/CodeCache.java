package org.backplane.engine.soft.code;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Restart;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.memory.Mmu;
import org.backplane.engine.soft.memory.PhysicalMemory;
import org.backplane.engine.soft.memory.Tlb;
import org.jspecify.annotations.Nullable;

/** One CPU's decoded and translated code: finds it, and drops it when the bytes change or there is too much of it. */
public final class CodeCache {
    private static final int RECENT_REGIONS = 1 << 14;
    private static final int BLOCK_COST = 4;
    private static final int PAGE_COST = 16;

    /** How often the budget hears from a cache that fills up. */
    private static final int REPORTS = 1000;

    /** After this many writes to its code, or that many beside it, a page has most likely been given another use. */
    private static final int HITS_OF_A_REUSED_PAGE = 4;

    private static final int MISSES_OF_A_REUSED_PAGE = 1024;

    private final Processor cpu;
    private final int capacity;
    private final CodeBudget budget;
    private final CodeBudget.Holder holder;
    private final BlockDecoder decoder;
    private final Translator translator;
    private final BlockTable blocks = new BlockTable();
    private final CodePages pages = new CodePages();
    private final @Nullable RegionOp[] recentRegions = new RegionOp[RECENT_REGIONS];

    /** A page that now seems to hold data, whose code goes at the next housekeeping. */
    private @Nullable CodePage reused;

    /** Counts what was ever added, since stale links can keep dropped code alive until everything goes. */
    private long used;

    /** How much of that the budget knows of. */
    private long reported;

    public CodeCache(Processor cpu, Tiers tiers, CodeBudget.Holder holder) {
        this.cpu = cpu;
        this.capacity = tiers.capacity();
        this.budget = tiers.budget();
        this.holder = holder;
        this.decoder = new BlockDecoder(cpu, tiers.handlers());
        this.translator = new Translator(cpu, tiers, blocks, pages);
    }

    /** The code at RIP. */
    @Nullable
    Op start() {
        return new Mode(cpu.mode).chains() ? jump(cpu.rip) : find(cpu.rip).enter(cpu, 1);
    }

    /** In a flat mode: the code at the target of an indirect jump. */
    @Nullable
    Op jump(long rip) {
        RegionOp region = recentRegion(rip);
        return region != null ? region : jumpSlowly(rip);
    }

    /** In a flat mode: the region at an address, ready to run, if it is at hand. */
    @Nullable
    RegionOp recentRegion(long rip) {
        long key = Block.key(Tlb.fetchAddress(cpu.tlb, rip), cpu.mode);
        RegionOp region = recentRegions[recentIndex(key)];
        return region != null && region.isReady(cpu, key, rip) ? region : null;
    }

    private @Nullable Op jumpSlowly(long rip) {
        if (cpu.attention) {
            cpu.rip = rip;
            return null;
        }
        Op op = find(rip).enter(cpu, 1);
        if (op instanceof RegionOp region) {
            recentRegions[recentIndex(region.key)] = region;
        }
        return op;
    }

    private static int recentIndex(long key) {
        return (int) (key ^ key >>> 14) & (RECENT_REGIONS - 1);
    }

    /** Sets the code base for running at an address, and returns the key of what is there, if the TLB knows it. */
    long moveTo(long rip) {
        long linear = (rip + cpu.fetchBase) & cpu.addressMask;
        cpu.slots[Slots.CODE_BASE] = rip - Block.offsetInPage(linear);
        return Block.key(Tlb.fetchAddress(cpu.tlb, linear), cpu.mode);
    }

    Block find(long rip) {
        Block block = blocks.get(moveTo(rip));
        return block != null ? block : findSlowly(rip);
    }

    private Block findSlowly(long rip) {
        cpu.slots[Slots.INSTRUCTION] = rip - cpu.slots[Slots.CODE_BASE];
        long address = cpu.mmu.fetchAddress((rip + cpu.fetchBase) & cpu.addressMask);
        Block block = blocks.get(Block.key(address, cpu.mode));
        return block != null ? block : decode(address, cpu.mode, this::continuation);
    }

    private Block decode(long address, int mode, LongSupplier nextPage) {
        Block block = decoder.decode(address, new Mode(mode), nextPage);
        translator.welcome(block);
        blocks.add(block);
        Objects.requireNonNull(pages.get(address)).add(block);
        if (block.continuation != Block.NO_PAGE) {
            Objects.requireNonNull(pages.get(block.continuation)).add(block);
        }
        charge(BLOCK_COST + block.instructionCount);
        return block;
    }

    /** This CPU's block for a part of a translation, or null if it has other code there. */
    @Nullable
    Block counterpart(Translation.Source source, int mode) {
        Block block = blocks.get(Block.key(source.address, mode));
        if (block == null && isInMemory(source)) {
            try {
                // A device may change the bytes until their page is watched, so that they cross into a page unknown.
                long nextPage =
                        source.continuation != Block.NO_PAGE ? source.continuation : Block.pageOf(source.address);
                block = decode(source.address, mode, () -> nextPage);
            } catch (Fault noLongerMemory) {
                return null;
            }
        }
        return block != null && source.fits(block) ? block : null;
    }

    /** Keeps pages that hold data by now from being decoded. */
    private boolean isInMemory(Translation.Source source) {
        int first = Math.min(source.bytes.length, Mmu.bytesLeftInPage(source.address));
        return cpu.mmu.physical.holds(source.address, source.bytes, 0, first)
                && (first == source.bytes.length
                        || cpu.mmu.physical.holds(source.continuation, source.bytes, first, source.bytes.length));
    }

    /** Makes a physical page one that holds code, and returns where the host keeps it. */
    long watch(long page) {
        PhysicalMemory physical = cpu.mmu.physical;
        if (pages.get(page) == null && physical.hostAddress(page, false) != SystemBus.NOT_RAM) {
            pages.add(new CodePage(page));
            physical.updateWatch(page);
            cpu.mmu.protect(page);
            charge(PAGE_COST);
        }
        long host = physical.hostAddress(page, false);
        if (host == SystemBus.NOT_RAM) {
            cpu.bus.guestError("jumped to 0x" + Long.toHexString(page) + ", where there is no RAM");
            throw Fault.invalidOpcode(); // the bus reads as all ones, which is no instruction
        }
        return host;
    }

    /** The physical page that follows the one being run. */
    private long continuation() {
        return cpu.mmu.fetchAddress(
                (cpu.slots[Slots.CODE_BASE] + cpu.fetchBase + SystemBus.PAGE_SIZE) & cpu.addressMask);
    }

    /** Before an instruction that crosses pages: makes sure that its second page is still the one that was decoded. */
    public void checkContinuation(long page, int offset) {
        cpu.slots[Slots.INSTRUCTION] = offset;
        if (continuation() != page) {
            written(find(cpu.currentInstruction()).address, 1);
            throw new Restart();
        }
    }

    public boolean holdsCode(long page) {
        return pages.get(page) != null;
    }

    /** The CPU is about to write within one physical page. If code is there, it is dropped, and the instruction restarts. */
    public void beforeWrite(long address, int size) {
        CodePage page = pages.get(address);
        if (page == null) {
            return;
        }
        int from = Block.offsetInPage(address);
        if (!page.mayHoldCode(from, from + size)) {
            // This must not restart the instruction, which may have checked the write and then read a port.
            if (++page.misses >= MISSES_OF_A_REUSED_PAGE && page.regions.isEmpty()) {
                reused = page;
                cpu.attention = true;
            }
            return;
        }
        if (++page.hits >= HITS_OF_A_REUSED_PAGE) {
            drop(page, 0, SystemBus.PAGE_SIZE);
        } else {
            drop(page, from, from + size);
        }
        if (!cpu.stepping) {
            throw new Restart();
        }
    }

    /** Drops the code from a range of physical addresses. No code may be running that goes on afterwards. */
    public void written(long address, long size) {
        for (CodePage page : pages.within(address, size)) {
            long from = address - page.address;
            drop(page, (int) Math.max(from, 0), (int) Math.min(from + size, SystemBus.PAGE_SIZE));
        }
    }

    /** While no code is running. Nothing leads to the blocks afterwards, so they need not be dropped one by one. */
    public void clear() {
        for (CodePage page : pages.within(0, 1L << Mmu.PHYSICAL_ADDRESS_BITS)) {
            pages.remove(page);
            cpu.mmu.physical.updateWatch(page.address);
        }
        blocks.clear();
        translator.clear();
        Arrays.fill(recentRegions, null);
        used = 0;
        report();
    }

    /** The CPU will not run again. */
    public void close() {
        budget.report(holder, 0);
    }

    /** From now on the two use each other's translations. */
    public void shareWith(CodeCache parent) {
        translator.library = parent.translator.library;
    }

    /** Housekeeping, while no code is running. */
    public void attend() {
        if (reused != null) {
            written(reused.address, SystemBus.PAGE_SIZE);
            reused = null;
        }
        int cost = translator.attend();
        used += cost;
        if (used > capacity) {
            clear();
        } else if (isReportDue()) {
            report();
        }
    }

    /** A block has become hot. The main loop starts its translation, and then comes back to it. */
    @Nullable
    Op enterSlowly(Block block) {
        if (!translator.consider(block)) {
            return block.entry();
        }
        cpu.rip = (cpu.slots[Slots.CODE_BASE] + block.offset()) & cpu.addressMask;
        cpu.attention = true;
        return null;
    }

    /** The current instruction lies amid a group of accesses and has reached for more than plain RAM, which is slow. */
    public void noteIndirectAccess() {
        long address = Tlb.fetchAddress(cpu.tlb, cpu.currentInstruction());
        CodePage page = address == Tlb.MISS ? null : pages.get(address);
        for (Block block : page == null ? List.<Block>of() : page.blocks) {
            if (block.covers(address) && ++block.indirectAccesses % Detour.TOO_OFTEN == 0) {
                ungroup(block);
            }
        }
    }

    void ungroup(Block block) {
        block.isUngrouped = true;
        CodePage page = pages.get(block.address);
        if (page != null) {
            translator.retire(page, region -> region.contains(block));
        }
    }

    private void charge(int cost) {
        used += cost;
        if (isReportDue()) {
            cpu.attention = true;
        }
    }

    private boolean isReportDue() {
        return used - reported > capacity / REPORTS;
    }

    private void report() {
        reported = used;
        budget.report(holder, used);
    }

    private void drop(CodePage page, int from, int to) {
        for (Block block : page.take(from, to)) {
            if (!block.isDropped()) {
                blocks.remove(block);
                block.drop();
            }
        }
        translator.retire(page, Region::isStale);
        if (page.blocks.isEmpty()) {
            pages.remove(page);
            cpu.mmu.physical.updateWatch(page.address);
        }
    }
}
