package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;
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
        if (!cpu.isProtected()) {
            cpu.segments.checkFetch(offset);
            pushIf(isCall, StackCursor.current(cpu), size, next);
            cpu.segments.loadReal(Segment.CS, selector);
            return offset;
        }
        Descriptor target = cpu.segments.descriptor(selector, Fault.GENERAL_PROTECTION);
        if (!target.has(Segment.NOT_SYSTEM)) {
            return throughSystemDescriptor(selector, target, next, isCall);
        }
        boolean selectorFits = target.isConformingCode() || (selector & 3) <= cpu.cpl;
        Descriptor code = checkedCode(selector, target, cpu.cpl, selectorFits);
        checkTarget(cpu, code, offset);
        pushIf(isCall, StackCursor.current(cpu), size, next);
        enterCode(cpu, selector, code, cpu.cpl);
        return offset;
    }

    private void pushIf(boolean isCall, StackCursor stack, int size, long next) {
        if (isCall) {
            stack.push(size, cpu.cs.selector).push(size, next).commit();
        }
    }

    private long throughSystemDescriptor(int selector, Descriptor target, long next, boolean isCall) {
        int type = target.type();
        boolean isCallGate = type == Descriptor.CALL_GATE || (type == Descriptor.CALL_GATE_16 && !cpu.isLongMode());
        boolean isTask = !cpu.isLongMode() && (type == Descriptor.TASK_GATE || target.isTss(false));
        if (!(isCallGate || isTask) || target.privilege() < Math.max(cpu.cpl, selector & 3)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        cpu.segments.present(selector, target, Fault.SEGMENT_NOT_PRESENT);
        if (isCallGate) {
            return throughCallGate(selector, target, next, isCall);
        }
        int task = type == Descriptor.TASK_GATE ? target.gateSelector() : selector;
        return new TaskSwitch(cpu, isCall ? TaskSwitch.Cause.CALL : TaskSwitch.Cause.JUMP, task)
                .run(next, cpu.rflags());
    }

    private long throughCallGate(int gateSelector, Descriptor gate, long next, boolean isCall) {
        int size = cpu.isLongMode() ? 8 : gate.systemWidth();
        long offset = gate.gateOffset() & Value.mask(size);
        if (cpu.isLongMode()) {
            offset |= cpu.segments.upperHalf(gateSelector);
        }
        int selector = gate.gateSelector();
        Descriptor code = gateTarget(cpu, selector, isCall);
        int level = code.isConformingCode() ? cpu.cpl : code.privilege();
        checkTarget(cpu, code, offset);
        if (level < cpu.cpl) {
            InnerStack stack = InnerStack.of(cpu, level);
            stack.cursor().push(size, cpu.ss.selector).push(size, cpu.slots[Slots.RSP]);
            for (int left = cpu.isLongMode() ? 0 : gate.parameterCount(); left > 0; left--) {
                stack.cursor()
                        .push(
                                size,
                                StackCursor.current(cpu)
                                        .release((left - 1L) * size)
                                        .pop(size));
            }
            pushIf(true, stack.cursor(), size, next);
            stack.loadSegment(cpu);
        } else {
            long pointer = cpu.slots[Slots.RSP];
            pushIf(
                    isCall,
                    cpu.isLongMode() ? StackCursor.wide(cpu, level, pointer) : StackCursor.current(cpu),
                    size,
                    next);
        }
        enterCode(cpu, selector, code, level);
        return offset;
    }

    /** Checks the code segment that a call gate or an interrupt gate names. */
    static Descriptor gateTarget(Processor cpu, int selector, boolean mayGoInwards) {
        Descriptor code = cpu.segments.descriptor(selector, Fault.GENERAL_PROTECTION);
        boolean levelFits = mayGoInwards ? code.privilege() <= cpu.cpl : code.runsAt(cpu.cpl);
        boolean sizeFits = !cpu.isLongMode() || (code.has(Segment.LONG) && !code.has(Segment.BIG));
        if (!code.isCode() || !levelFits || !sizeFits) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        return cpu.segments.present(selector, code, Fault.SEGMENT_NOT_PRESENT);
    }

    private Descriptor checkedCode(int selector, Descriptor code, int level, boolean selectorFits) {
        boolean sizeFits = !(cpu.isLongMode() && code.has(Segment.LONG) && code.has(Segment.BIG));
        if (!code.runsAt(level) || !sizeFits || !selectorFits) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        return cpu.segments.present(selector, code, Fault.SEGMENT_NOT_PRESENT);
    }

    public long farReturn(int size, long argumentBytes) {
        StackCursor stack = StackCursor.current(cpu);
        long offset = stack.pop(size);
        int selector = stack.popSelector(size);
        Descriptor code = unwind(selector, offset, stack.release(argumentBytes), size, argumentBytes, false);
        return finishReturn(selector, code, offset);
    }

    public long interruptReturn(int size, long next) {
        cpu.nmiBlocked = false;
        FlagInstructions.checkVirtual8086(cpu);
        if (cpu.isProtected() && cpu.hasFlag(Rflags.NT)) {
            return returnFromTask(next);
        }
        StackCursor stack = StackCursor.current(cpu);
        long offset = stack.pop(size);
        int selector = stack.popSelector(size);
        long flags = stack.pop(size);
        if ((flags & Rflags.VM) != 0 && cpu.cpl == 0 && cpu.isProtected() && !cpu.isLongMode()) {
            return Virtual8086.enter(cpu, stack, selector, offset, flags);
        }
        Descriptor code = unwind(selector, offset, stack, size, 0, cpu.is64Bit());
        FlagInstructions.load(cpu, flags, size, code == null ? Rflags.VM | Rflags.VIF | Rflags.VIP : Rflags.VM);
        return finishReturn(selector, code, offset);
    }

    private long returnFromTask(long next) {
        if (cpu.isLongMode()) {
            throw Fault.generalProtection();
        }
        int link = (int) cpu.segments.readSystem(cpu.tr.base(), 2);
        return new TaskSwitch(cpu, TaskSwitch.Cause.RETURN, link).run(next, cpu.rflags() & ~Rflags.NT);
    }

    /** Does all of a return that can fault, and sets the stack. Returns the new code segment, in protected mode. */
    private @Nullable Descriptor unwind(
            int selector, long offset, StackCursor stack, int size, long argumentBytes, boolean alwaysPopsStack) {
        if (!cpu.isProtected()) {
            cpu.segments.checkFetch(offset);
            stack.commit();
            return null;
        }
        int level = selector & 3;
        Descriptor code = checkedCode(
                selector, cpu.segments.descriptor(selector, Fault.GENERAL_PROTECTION), level, level >= cpu.cpl);
        if (level == cpu.cpl && !alwaysPopsStack) {
            checkTarget(cpu, code, offset);
            stack.commit();
            return code;
        }
        boolean to64Bit = cpu.isLongMode() && code.has(Segment.LONG);
        long pointer = stack.pop(size);
        int stackSelector = stack.popSelector(size);
        Descriptor segment = cpu.segments.stackDescriptor(stackSelector, level, to64Bit, Fault.GENERAL_PROTECTION);
        checkTarget(cpu, code, offset);
        Segments.commit(cpu.ss, stackSelector, segment);
        cpu.setRegister(Slots.RSP, to64Bit ? 8 : segment.has(Segment.BIG) ? 4 : 2, pointer + argumentBytes);
        return code;
    }

    private long finishReturn(int selector, @Nullable Descriptor code, long offset) {
        if (code == null) {
            cpu.segments.loadReal(Segment.CS, selector);
            return offset;
        }
        boolean outward = (selector & 3) > cpu.cpl;
        enterCode(cpu, selector, code, selector & 3);
        if (outward) {
            cpu.segments.dropInnerSegments();
        }
        return offset;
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
