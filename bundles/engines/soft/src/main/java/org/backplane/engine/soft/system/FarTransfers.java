package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.memory.Mmu;
import org.jspecify.annotations.Nullable;

/** Far jumps, calls and returns, and IRET. Each returns the new RIP. */
public final class FarTransfers {
    private final Processor cpu;

    public FarTransfers(Processor cpu) {
        this.cpu = cpu;
    }

    public long jump(int selector, long offset, int size, long next) {
        return transfer(selector, offset, size, next, false);
    }

    public long call(int selector, long offset, int size, long next) {
        return transfer(selector, offset, size, next, true);
    }

    private long transfer(int selector, long offset, int size, long next, boolean isCall) {
        Descriptor code = cpu.isProtected() ? sameLevelCode(selector, offset) : null;
        if (isCall) {
            StackCursor.current(cpu)
                    .push(size, cpu.cs.selector)
                    .push(size, next)
                    .commit();
        }
        if (code == null) {
            cpu.segments.loadReal(Segment.CS, selector);
        } else {
            enterCode(cpu, selector, code, cpu.cpl);
        }
        return offset;
    }

    private Descriptor sameLevelCode(int selector, long offset) {
        Descriptor code = cpu.segments.descriptor(selector, Fault.GENERAL_PROTECTION);
        return checkedCode(selector, code, cpu.cpl, code.isConformingCode() || (selector & 3) <= cpu.cpl, offset);
    }

    private Descriptor checkedCode(int selector, Descriptor code, int level, boolean selectorFits, long offset) {
        boolean levelFits = code.isConformingCode() ? code.privilege() <= level : code.privilege() == level;
        boolean sizeFits = !(cpu.isLongMode() && code.has(Segment.LONG) && code.has(Segment.BIG));
        if (!code.isCode() || !levelFits || !sizeFits || !selectorFits) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        Descriptor present = cpu.segments.present(selector, code, Fault.SEGMENT_NOT_PRESENT);
        checkTarget(cpu, code, offset);
        return present;
    }

    public long farReturn(int size, long argumentBytes) {
        StackCursor stack = StackCursor.current(cpu);
        long offset = stack.pop(size);
        int selector = stack.popSelector(size);
        return returnTo(selector, offset, stack.release(argumentBytes), size, argumentBytes, null);
    }

    public long interruptReturn(int size, long next) {
        cpu.nmiBlocked = false;
        if (cpu.isProtected() && cpu.hasFlag(Rflags.NT)) {
            throw Fault.generalProtection();
        }
        StackCursor stack = StackCursor.current(cpu);
        long offset = stack.pop(size);
        int selector = stack.popSelector(size);
        return returnTo(selector, offset, stack, size, 0, stack.pop(size));
    }

    private long returnTo(
            int selector, long offset, StackCursor stack, int size, long argumentBytes, @Nullable Long flags) {
        if (!cpu.isProtected()) {
            stack.commit();
            loadFlags(flags, size);
            cpu.segments.loadReal(Segment.CS, selector);
            return offset;
        }
        int level = selector & 3;
        Descriptor code = checkedCode(
                selector, cpu.segments.descriptor(selector, Fault.GENERAL_PROTECTION), level, level >= cpu.cpl, offset);
        boolean outward = level > cpu.cpl;
        boolean to64Bit = cpu.isLongMode() && code.has(Segment.LONG);
        if (outward || (flags != null && cpu.is64Bit())) {
            long pointer = stack.pop(size);
            int stackSelector = stack.popSelector(size);
            Descriptor segment = cpu.segments.stackDescriptor(stackSelector, level, to64Bit, Fault.GENERAL_PROTECTION);
            Segments.commit(cpu.ss, stackSelector, segment);
            cpu.setRegister(Slots.RSP, to64Bit ? 8 : segment.has(Segment.BIG) ? 4 : 2, pointer + argumentBytes);
        } else {
            stack.commit();
        }
        loadFlags(flags, size);
        enterCode(cpu, selector, code, level);
        if (outward) {
            cpu.segments.dropInnerSegments();
        }
        return offset;
    }

    private void loadFlags(@Nullable Long flags, int size) {
        if (flags != null) {
            FlagInstructions.load(cpu, flags, size, Rflags.VM);
        }
    }

    static void checkTarget(Processor cpu, Descriptor code, long offset) {
        boolean is64Bit = cpu.isLongMode() && code.has(Segment.LONG);
        if (is64Bit ? !Mmu.isCanonical(offset) : Long.compareUnsigned(offset, code.limit()) > 0) {
            throw Fault.generalProtection();
        }
    }

    static void enterCode(Processor cpu, int selector, Descriptor code, int level) {
        Segments.commit(cpu.cs, (selector & ~3) | level, code);
        cpu.cpl = level;
    }
}
