package org.backplane.engine.soft.system;

import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;

/** The instructions that touch the system flags, with their privilege checks. */
public final class FlagInstructions {
    private FlagInstructions() {}

    public static void checkIopl(Processor cpu) {
        if (cpu.cpl > cpu.iopl()) {
            throw Fault.generalProtection();
        }
    }

    /** For STAC and CLAC. */
    public static void checkAccessControl(Processor cpu) {
        if (cpu.cpl != 0) {
            throw Fault.invalidOpcode();
        }
    }

    /**
     * STI. Returns whether the next instruction must run on its own, in the shadow: when an interrupt is waiting, or the
     * block may end here. Otherwise no interrupt is looked for before the next instruction anyway.
     */
    public static boolean enableInterrupts(Processor cpu, int nextOffset) {
        checkIopl(cpu);
        if (cpu.hasFlag(Rflags.IF)) {
            return false;
        }
        cpu.slots[Slots.CONTROL_FLAGS] |= Rflags.IF;
        cpu.interruptShadow = cpu.interruptPending
                || cpu.stepping
                || nextOffset > SystemBus.PAGE_SIZE - Processor.MAX_INSTRUCTION_LENGTH;
        return cpu.interruptShadow;
    }

    public static long toPush(Processor cpu) {
        checkVirtual8086(cpu);
        return cpu.rflags() & ~(Rflags.VM | Rflags.RF);
    }

    public static void pop(Processor cpu, long value, int size) {
        checkVirtual8086(cpu);
        load(cpu, value, size, Rflags.VM | Rflags.VIF | Rflags.VIP | Rflags.RF);
    }

    /** Loads the flags that the current privilege may change, apart from those to keep. */
    static void load(Processor cpu, long value, int size, long keep) {
        long kept = keep
                | ~Value.mask(size)
                | (cpu.cpl > 0 ? Rflags.IOPL | Rflags.VIF | Rflags.VIP : 0)
                | (cpu.cpl > cpu.iopl() ? Rflags.IF : 0);
        cpu.setRflags((cpu.slots[Slots.CONTROL_FLAGS] & kept) | (value & ~kept));
    }

    static void checkVirtual8086(Processor cpu) {
        if (cpu.hasFlag(Rflags.VM)) {
            checkIopl(cpu);
        }
    }
}
