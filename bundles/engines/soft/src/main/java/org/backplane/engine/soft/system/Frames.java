package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;

/** ENTER. */
public final class Frames {
    private Frames() {}

    public static void enter(Processor cpu, int size, long localBytes, int level) {
        StackCursor stack = StackCursor.current(cpu).push(size, cpu.slots[Slots.RBP]);
        long frame = stack.register();
        StackCursor outer = StackCursor.at(cpu, cpu.slots[Slots.RBP]);
        for (int i = 1; i < level; i++) {
            stack.push(size, outer.release(-size).pop(size));
            outer.release(-size);
        }
        if (level > 0) {
            stack.push(size, frame);
        }
        stack.release(-localBytes);
        cpu.mmu.checkWritable(cpu.segments.address(Segment.SS, stack.pointer(), size, true), size);
        stack.commit();
        cpu.setRegister(Slots.RBP, size, frame);
    }
}
