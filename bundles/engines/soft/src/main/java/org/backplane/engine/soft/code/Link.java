package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.jspecify.annotations.Nullable;

/** A way from one block to another. It remembers where it led, and counts for the translator. */
final class Link extends Op {
    private static final long OTHER_PAGE = -3;

    /** The target, from the start of the source's page. It means nothing for an indirect jump. */
    final long offset;

    /** The target's key, where it follows from the source's. */
    private final long key;

    @Nullable
    Block target;

    int count;

    /** How often an indirect jump went elsewhere than the time before. */
    int changes;

    Link(long sourceAddress, int mode, long offset) {
        this.offset = offset;
        this.key = Block.pageOf(offset) == 0 ? Block.key(Block.pageOf(sourceAddress) + offset, mode) : OTHER_PAGE;
    }

    boolean staysInPage() {
        return key != OTHER_PAGE;
    }

    /** Where this link can be expected to lead. */
    @Nullable
    Block likelyTarget() {
        if (target == null || target.isDropped()) {
            return null;
        }
        return (staysInPage() ? target.key == key : changes <= 1 + count / 2) ? target : null;
    }

    @Override
    public @Nullable Op execute(Processor cpu) {
        Block block = target;
        if (block != null && block.key == key && !cpu.attention) {
            count++;
            return block.enter(cpu);
        }
        return followTo((cpu.slots[Slots.CODE_BASE] + offset) & cpu.addressMask, cpu);
    }

    @Nullable
    Op followTo(long rip, Processor cpu) {
        if (cpu.attention) {
            cpu.rip = rip;
            return null;
        }
        count++;
        Block block = target;
        if (block == null || block.key != cpu.code.moveTo(rip)) {
            block = cpu.code.find(rip);
            target = block;
            changes++;
        }
        return block.enter(cpu);
    }
}
