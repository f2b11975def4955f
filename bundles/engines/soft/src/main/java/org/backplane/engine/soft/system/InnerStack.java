package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;

/** The stack that the TSS names for an inner privilege level, checked but not yet the current one. */
record InnerStack(int selector, Descriptor segment, StackCursor cursor) {
    static InnerStack of(Processor cpu, int level) {
        if (cpu.isLongMode()) {
            return new InnerStack(
                    level, Segments.nullStack(level), StackCursor.wide(cpu, level, widePointer(cpu, level, 0)));
        }
        int width = Descriptor.systemWidth(cpu.tr.attributes);
        int selector = (int) readTss(cpu, 2 * width * (level + 1), 2);
        long pointer = readTss(cpu, width + 2 * width * level, width);
        Descriptor segment = cpu.segments.stackDescriptor(selector, level, false, Fault.INVALID_TSS);
        return new InnerStack(selector, segment, StackCursor.inner(cpu, selector, segment, pointer));
    }

    /** In long mode: an entry of the interrupt stack table, or the level's pointer if that is 0. */
    static long widePointer(Processor cpu, int level, int interruptStack) {
        return readTss(cpu, interruptStack != 0 ? 28 + 8 * interruptStack : 4 + 8 * level, 8);
    }

    void loadSegment(Processor cpu) {
        Segments.commit(cpu.ss, selector, segment);
    }

    private static long readTss(Processor cpu, int offset, int size) {
        if (offset + size - 1 > cpu.tr.limit) {
            throw Fault.about(Fault.INVALID_TSS, cpu.tr.selector);
        }
        return cpu.segments.readSystem(cpu.tr.base() + offset, size);
    }
}
