package org.backplane.engine.soft.system;

import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.memory.Mmu;

/** SYSCALL, SYSENTER and their returns, as on Intel's CPUs. Each returns the new RIP. */
public final class SystemCalls {
    private static final int FLAT =
            Segment.GRANULAR | Segment.PRESENT | Segment.NOT_SYSTEM | Segment.READ_WRITE | Segment.ACCESSED;

    private final Processor cpu;

    public SystemCalls(Processor cpu) {
        this.cpu = cpu;
    }

    public long syscall(long next) {
        requireEnabled();
        long flags = cpu.rflags();
        cpu.slots[Slots.RCX] = next;
        cpu.slots[Slots.R11] = flags & ~Rflags.RF;
        cpu.setRflags(flags & ~cpu.msrs.flagMask & ~Rflags.RF);
        cpu.debugRegisters.stepByFlags();
        int selector = (int) (cpu.msrs.star >>> 32) & 0xffff;
        enter(0, true, selector & ~3, selector + 8);
        return cpu.msrs.longTarget;
    }

    public long sysret(boolean to64Bit) {
        requireEnabled();
        long target = returnAddress(Slots.RCX, to64Bit);
        cpu.setRflags(cpu.slots[Slots.R11] & ~(Rflags.RF | Rflags.VM));
        cpu.debugRegisters.stepByFlags();
        int selector = (int) (cpu.msrs.star >>> 48);
        enter(3, to64Bit, (to64Bit ? selector + 16 : selector) | 3, (selector + 8) | 3);
        return target;
    }

    public long sysenter() {
        int selector = enterSelector();
        long mask = Value.mask(cpu.isLongMode() ? 8 : 4);
        cpu.clearFlags(Rflags.VM | Rflags.IF | Rflags.RF);
        enter(0, cpu.isLongMode(), selector, selector + 8);
        cpu.slots[Slots.RSP] = cpu.msrs.enterStack & mask;
        return cpu.msrs.enterTarget & mask;
    }

    public long sysexit(boolean to64Bit) {
        int selector = (enterSelector() + (to64Bit ? 32 : 16)) | 3;
        long target = returnAddress(Slots.RDX, to64Bit);
        cpu.slots[Slots.RSP] = returnAddress(Slots.RCX, to64Bit);
        enter(3, to64Bit, selector, selector + 8);
        return target;
    }

    private void requireEnabled() {
        if (!cpu.is64Bit() || (cpu.efer & ControlBits.EFER_SCE) == 0) {
            throw Fault.invalidOpcode();
        }
    }

    private int enterSelector() {
        int selector = (int) cpu.msrs.enterSelector & 0xfffc;
        if (selector == 0 || (cpu.cr0 & ControlBits.CR0_PE) == 0) {
            throw Fault.generalProtection();
        }
        return selector;
    }

    private long returnAddress(int slot, boolean to64Bit) {
        cpu.requireKernel();
        long address = cpu.slots[slot] & Value.mask(to64Bit ? 8 : 4);
        if (!Mmu.isCanonical(address)) {
            throw Fault.generalProtection();
        }
        return address;
    }

    private void enter(int level, boolean is64Bit, int codeSelector, int stackSelector) {
        int attributes = FLAT | level << Segment.DPL_SHIFT;
        int size = is64Bit ? Segment.LONG : Segment.BIG;
        cpu.cs.set(codeSelector & 0xffff, 0, Segment.FOUR_GIB_LIMIT, attributes | Segment.CODE | size);
        cpu.ss.set(stackSelector & 0xffff, 0, Segment.FOUR_GIB_LIMIT, attributes | Segment.BIG);
        cpu.cpl = level;
    }
}
