package org.backplane.engine.soft.code;

import org.backplane.engine.soft.cpu.Processor;

/** The way from a group of accesses that is not in one page of RAM into the interpreter, at the group's first instruction. */
final class Detour extends Op {
    /** Beyond this it is no accident, and the block is translated again without groups. */
    static final int TOO_OFTEN = 4096;

    private final Block block;
    private final int offset;
    private int count;

    Detour(Block block, int offset) {
        this.block = block;
        this.offset = offset;
    }

    @Override
    public Op execute(Processor cpu) {
        if (++count == TOO_OFTEN) {
            cpu.code.ungroup(block);
        }
        for (Op op : block.ops) {
            if (op instanceof InstructionOp instruction && instruction.offset == offset) {
                return op;
            }
        }
        throw new IllegalStateException("no instruction starts at " + offset);
    }
}
