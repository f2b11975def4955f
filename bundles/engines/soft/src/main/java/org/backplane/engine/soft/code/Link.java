package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.jspecify.annotations.Nullable;

/**
 * A way from one block to another. It remembers the op where it led, and counts for the translator. Interpreting a large
 * program is bound by the host's cache misses, so it touches the target's {@link Block} only now and then.
 */
final class Link extends Op {
    private static final int RUNS_BETWEEN_REPORTS = 64;

    /** The target, from the start of the source's page. It means nothing for an indirect jump. */
    final long offset;

    final boolean staysInPage;
    int count;

    /** The target's key. Within a page it follows from the source's; otherwise it is that of the last target. */
    private long key;

    private @Nullable Block target;
    private @Nullable Op entry;
    /** The target's last op. Reading it makes the host fetch both ends of the block at once. */
    private @Nullable Op tail;

    private byte runsUntilReport;
    private byte runsToReport;

    /** How often the target was another than the time before. */
    private int changes;

    Link(long sourceAddress, int mode, long offset) {
        this.offset = offset;
        this.staysInPage = Block.pageOf(offset) == 0;
        this.key = Block.key(Block.pageOf(sourceAddress) + offset, mode);
    }

    /** Where this link can be expected to lead. */
    @Nullable
    Block likelyTarget() {
        return target != null && target.key == key && (staysInPage || changes <= 1 + count / 2) ? target : null;
    }

    @Override
    public @Nullable Op execute(Processor cpu) {
        return staysInPage && mayPass(cpu)
                ? pass()
                : followTo((cpu.slots[Slots.CODE_BASE] + offset) & cpu.addressMask, cpu);
    }

    @Nullable
    Op followTo(long rip, Processor cpu) {
        return cpu.code.moveTo(rip) == key && mayPass(cpu) ? pass() : followSlowly(rip, cpu);
    }

    private boolean mayPass(Processor cpu) {
        return runsUntilReport > 0
                && entry != null
                && tail != null
                && !(entry.isSuperseded || tail.isSuperseded)
                && !cpu.attention;
    }

    private @Nullable Op pass() {
        runsUntilReport--;
        count++;
        return entry;
    }

    private @Nullable Op followSlowly(long rip, Processor cpu) {
        if (cpu.attention) {
            cpu.rip = rip;
            return null;
        }
        count++;
        int runs = 1;
        Block block = target;
        if (block != null && block.key == cpu.code.moveTo(rip)) {
            runs += runsToReport - runsUntilReport;
        } else {
            block = cpu.code.find(rip);
            target = block;
            changes++;
            key = staysInPage ? key : block.key;
        }
        // A page that was remapped under the running code leads elsewhere than the key says, for this once.
        entry = block.key == key ? block.entry() : null;
        tail = entry instanceof RegionOp ? entry : block.ops[block.ops.length - 1];
        int untilHot = block.coolness - runs - 1;
        runsToReport = (byte) (untilHot >= 0 ? Math.min(untilHot, RUNS_BETWEEN_REPORTS) : RUNS_BETWEEN_REPORTS);
        runsUntilReport = runsToReport;
        return block.enter(cpu, runs);
    }
}
