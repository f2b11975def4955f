package org.backplane.engine.soft.system;

import java.util.Arrays;
import java.util.List;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;

/** The ways into and out of virtual-8086 mode. CPUID does not offer its extensions, CR4.VME and CR4.PVI. */
final class Virtual8086 {
    private static final int ATTRIBUTES =
            Segment.PRESENT | 3 << Segment.DPL_SHIFT | Segment.NOT_SYSTEM | Segment.READ_WRITE | Segment.ACCESSED;

    /** As they lie on the stack of ring 0, above ESP and SS. */
    private static final List<Integer> DATA_SEGMENTS = List.of(Segment.ES, Segment.DS, Segment.FS, Segment.GS);

    private Virtual8086() {}

    static void load(Segment segment, int selector) {
        segment.set(selector, (long) selector << 4, 0xffff, ATTRIBUTES);
    }

    /** The rest of an IRET that has popped flags with VM set. Returns the new RIP. */
    static long enter(Processor cpu, StackCursor stack, int codeSelector, long offset, long flags) {
        long pointer = stack.pop(4);
        int stackSelector = stack.popSelector(4);
        int[] selectors = new int[DATA_SEGMENTS.size()];
        Arrays.setAll(selectors, _ -> stack.popSelector(4));
        for (int i = 0; i < selectors.length; i++) {
            load(cpu.segment(DATA_SEGMENTS.get(i)), selectors[i]);
        }
        load(cpu.cs, codeSelector);
        load(cpu.ss, stackSelector);
        cpu.setRegister(Slots.RSP, 4, pointer);
        cpu.setRflags(flags);
        cpu.cpl = 3;
        return offset & 0xffff;
    }

    static void pushDataSegments(Processor cpu, StackCursor stack, int size) {
        DATA_SEGMENTS.reversed().forEach(number -> stack.push(size, cpu.segment(number).selector));
    }

    static void clearDataSegments(Processor cpu) {
        DATA_SEGMENTS.forEach(number -> Segments.loadNull(cpu.segment(number), 0));
    }
}
