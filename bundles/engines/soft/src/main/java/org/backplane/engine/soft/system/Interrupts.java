package org.backplane.engine.soft.system;

import com.github.icedland.iced.x86.Mnemonic;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;
import org.jspecify.annotations.Nullable;

/** Delivers exceptions and interrupts through the IDT. */
public final class Interrupts {
    private static final int EXTERNAL = 1;
    private static final int IN_IDT = 2;
    private static final int NO_ERROR_CODE = -1;

    private final Processor cpu;

    /** What is delivered, with the RIP and RFLAGS to save. Only an event from an INT instruction checks the gate's DPL. */
    private record Event(int vector, int errorCode, long rip, long rflags, boolean isSoftware) {}

    public Interrupts(Processor cpu) {
        this.cpu = cpu;
    }

    public void halt() {
        cpu.requireKernel();
        cpu.activity = CpuState.Activity.HALTED;
    }

    /** INT, INT1, INT3 or INTO; returns the new RIP. */
    public long software(int mnemonic, int immediate, long next) {
        int vector = switch (mnemonic) {
            case Mnemonic.INT1 -> Fault.DEBUG;
            case Mnemonic.INT3 -> Fault.BREAKPOINT;
            case Mnemonic.INTO -> Fault.OVERFLOW;
            default -> immediate;
        };
        if (mnemonic == Mnemonic.INT) {
            FlagInstructions.checkVirtual8086(cpu);
        } else if (mnemonic == Mnemonic.INT1) {
            cpu.debugRegisters.mergeIntoInt1();
        }
        long handler = deliver(new Event(vector, NO_ERROR_CODE, next, cpu.rflags(), mnemonic != Mnemonic.INT1));
        cpu.debugRegisters.stepByFlags();
        return handler;
    }

    /** Delivers an interrupt or a trap between instructions. False on a triple fault. */
    public boolean external(int vector) {
        cpu.activity = CpuState.Activity.RUNNING;
        Fault second = attempt(new Event(vector, NO_ERROR_CODE, cpu.rip, cpu.rflags(), false));
        return second == null || fault(second);
    }

    /** Delivers a fault of the instruction at RIP, and whatever goes wrong in doing so. False on a triple fault. */
    public boolean fault(Fault first) {
        cpu.debugRegisters.cancelTrap();
        Fault fault = first;
        while (true) {
            int errorCode = fault.hasErrorCode() ? fault.errorCode() : NO_ERROR_CODE;
            Fault second = attempt(new Event(fault.vector(), errorCode, cpu.rip, cpu.rflags() | Rflags.RF, false));
            if (second == null) {
                return true;
            }
            if (fault.vector() == Fault.DOUBLE_FAULT) {
                return false;
            }
            fault = isDouble(fault.vector(), second.vector()) ? new Fault(Fault.DOUBLE_FAULT) : second;
        }
    }

    private static boolean isDouble(int first, int second) {
        return first == Fault.PAGE_FAULT
                ? second == Fault.PAGE_FAULT || isContributory(second)
                : isContributory(first) && isContributory(second);
    }

    private static boolean isContributory(int vector) {
        return vector == Fault.DIVIDE_ERROR || (vector >= Fault.INVALID_TSS && vector <= Fault.GENERAL_PROTECTION);
    }

    private @Nullable Fault attempt(Event event) {
        cpu.stepping = true; // no block is running, so a push onto code needs no restart
        try {
            cpu.rip = deliver(event);
            return null;
        } catch (Fault fault) {
            return fault.vector() == Fault.PAGE_FAULT ? fault : new Fault(fault.vector(), fault.errorCode() | EXTERNAL);
        }
    }

    private long deliver(Event event) {
        if ((cpu.cr0 & ControlBits.CR0_PE) == 0) {
            return deliverReal(event);
        }
        int entrySize = cpu.isLongMode() ? 16 : 8;
        int gateError = event.vector * 8 | IN_IDT;
        if ((event.vector + 1) * entrySize - 1 > cpu.idtLimit) {
            throw new Fault(Fault.GENERAL_PROTECTION, gateError);
        }
        long location = cpu.idtBase + (long) event.vector * entrySize;
        Descriptor gate = new Descriptor(cpu.segments.readSystem(location, 8));
        int type = gate.type() & ~Descriptor.TRAP;
        boolean isTask = gate.type() == Descriptor.TASK_GATE;
        boolean known = type == Descriptor.INTERRUPT_GATE
                || (!cpu.isLongMode() && (isTask || type == Descriptor.INTERRUPT_GATE_16));
        if (!known || (event.isSoftware && gate.privilege() < cpu.cpl)) {
            throw new Fault(Fault.GENERAL_PROTECTION, gateError);
        }
        if (!gate.has(Segment.PRESENT)) {
            throw new Fault(Fault.SEGMENT_NOT_PRESENT, gateError);
        }
        int selector = gate.gateSelector();
        if (isTask) {
            return deliverToTask(event, selector);
        }
        Descriptor code = FarTransfers.gateTarget(cpu, selector, true);
        int level = code.isConformingCode() ? cpu.cpl : code.privilege();
        if (level != 0 && cpu.hasFlag(Rflags.VM)) {
            throw Fault.about(Fault.GENERAL_PROTECTION, selector);
        }
        long target;
        if (cpu.isLongMode()) {
            target = gate.gateOffset() | cpu.segments.readSystem(location + 8, 4) << 32;
            FarTransfers.checkTarget(cpu, code, target);
            pushLong(event, gate.interruptStack(), level);
        } else {
            int size = gate.systemWidth();
            target = gate.gateOffset() & Value.mask(size);
            FarTransfers.checkTarget(cpu, code, target);
            pushLegacy(event, size, level);
        }
        FarTransfers.enterCode(cpu, selector, code, level);
        cpu.clearFlags(Rflags.TF | Rflags.NT | Rflags.RF | Rflags.VM | (gate.has(Descriptor.TRAP) ? 0 : Rflags.IF));
        return target;
    }

    private long deliverToTask(Event event, int selector) {
        long rip = new TaskSwitch(cpu, TaskSwitch.Cause.CALL, selector).run(event.rip, event.rflags);
        if (event.errorCode != NO_ERROR_CODE) {
            StackCursor.current(cpu)
                    .push(Descriptor.systemWidth(cpu.tr.attributes), event.errorCode)
                    .commit();
        }
        return rip;
    }

    private long deliverReal(Event event) {
        if (event.vector * 4 + 3 > cpu.idtLimit) {
            throw Fault.generalProtection();
        }
        long entry = cpu.segments.readSystem(cpu.idtBase + event.vector * 4L, 4);
        StackCursor.current(cpu)
                .push(2, event.rflags)
                .push(2, cpu.cs.selector)
                .push(2, event.rip)
                .commit();
        cpu.clearFlags(Rflags.IF | Rflags.TF | Rflags.AC | Rflags.RF);
        cpu.segments.loadReal(Segment.CS, (int) (entry >>> 16));
        return entry & 0xffff;
    }

    private void pushLong(Event event, int interruptStack, int level) {
        long pointer = interruptStack != 0 || level < cpu.cpl
                ? InnerStack.widePointer(cpu, level, interruptStack)
                : cpu.slots[Slots.RSP];
        StackCursor stack = StackCursor.wide(cpu, level, pointer & ~15);
        pushFrame(stack.push(8, cpu.ss.selector).push(8, cpu.slots[Slots.RSP]), 8, event);
        if (level < cpu.cpl) {
            Segments.commit(cpu.ss, level, Segments.nullStack(level));
        }
    }

    private void pushLegacy(Event event, int size, int level) {
        if (level == cpu.cpl) {
            pushFrame(StackCursor.current(cpu), size, event);
            return;
        }
        InnerStack stack = InnerStack.of(cpu, level);
        if (cpu.hasFlag(Rflags.VM)) {
            Virtual8086.pushDataSegments(cpu, stack.cursor(), size);
        }
        pushFrame(stack.cursor().push(size, cpu.ss.selector).push(size, cpu.slots[Slots.RSP]), size, event);
        stack.loadSegment(cpu);
        if (cpu.hasFlag(Rflags.VM)) {
            Virtual8086.clearDataSegments(cpu);
        }
    }

    private void pushFrame(StackCursor stack, int size, Event event) {
        stack.push(size, event.rflags).push(size, cpu.cs.selector).push(size, event.rip);
        if (event.errorCode != NO_ERROR_CODE) {
            stack.push(size, event.errorCode);
        }
        stack.commit();
    }
}
