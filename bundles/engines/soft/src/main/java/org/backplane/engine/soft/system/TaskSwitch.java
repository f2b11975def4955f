package org.backplane.engine.soft.system;

import java.util.Arrays;
import java.util.List;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Restart;
import org.backplane.engine.soft.cpu.Rflags;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.memory.Privilege;

/**
 * One hardware task switch (Intel SDM volume 3, "Task Switching"). Up to its commit point a fault belongs to the old task
 * and changes nothing. After it, a fault belongs to the new task, whose segments are then loaded only in part.
 */
final class TaskSwitch {
    /** What asks for the switch. An interrupt nests tasks as a call does. */
    enum Cause {
        JUMP,
        CALL,
        RETURN
    }

    private static final int GENERAL_REGISTERS = 8;
    private static final int CR3 = 0x1c;
    private static final int DEBUG_TRAP = 0x64;

    /** A TSS of 16 or 32 bits. Both hold IP, the flags, the general registers, the selectors and the LDT in a row. */
    private record Tss(long base, int width) {
        static final int IP = 0;
        static final int FLAGS = 1;
        static final int REGISTERS = 2;
        static final int SELECTORS = REGISTERS + GENERAL_REGISTERS;

        boolean isWide() {
            return width == 4;
        }

        int segments() {
            return isWide() ? Segment.GS + 1 : Segment.DS + 1;
        }

        int ldt() {
            return SELECTORS + segments();
        }

        long address(int field) {
            return (base + (isWide() ? 0x20 : 0x0e) + (long) field * width) & 0xffff_ffffL;
        }

        int minimumLimit() {
            return isWide() ? 0x67 : 0x2b;
        }
    }

    private final Processor cpu;
    private final Segments segments;
    private final Cause cause;
    private final int selector;

    TaskSwitch(Processor cpu, Cause cause, int selector) {
        this.cpu = cpu;
        this.segments = cpu.segments;
        this.cause = cause;
        this.selector = selector;
    }

    /** Leaves the old task with that RIP and those flags, and returns the RIP of the new one. */
    long run(long rip, long rflags) {
        if (!cpu.stepping) {
            throw new Restart(); // Only an instruction that runs on its own is never restarted half way.
        }
        Descriptor descriptor = checkedDescriptor();
        Tss from = new Tss(cpu.tr.base(), Descriptor.systemWidth(cpu.tr.attributes));
        Tss to = new Tss(descriptor.base(), descriptor.systemWidth());
        if (descriptor.limit() < to.minimumLimit()) {
            throw Fault.about(Fault.INVALID_TSS, selector);
        }
        // Touches both ends of both, so that no page fault comes after the first change.
        segments.readSystem(to.base + to.minimumLimit(), 1);
        long link = segments.readSystem(to.base, 2);
        write(from.address(Tss.IP), 1, segments.readSystem(from.address(Tss.IP), 1));
        write(from.address(from.ldt()) - 1, 1, segments.readSystem(from.address(from.ldt()) - 1, 1));
        if (cause == Cause.CALL) {
            write(to.base, 2, link);
        }

        save(from, rip, rflags);
        if (cause == Cause.CALL) {
            write(to.base, 2, cpu.tr.selector);
        } else {
            segments.markBusy(cpu.tr.selector, false);
        }
        segments.markBusy(selector, true);
        cpu.tr.set(selector, to.base, descriptor.limit(), descriptor.attributes() | Descriptor.TSS_BUSY);
        cpu.cr0 |= ControlBits.CR0_TS;
        load(to);
        return cpu.rip;
    }

    private Descriptor checkedDescriptor() {
        int vector = cause == Cause.RETURN ? Fault.INVALID_TSS : Fault.GENERAL_PROTECTION;
        Descriptor descriptor = segments.globalDescriptor(selector, vector);
        if (!descriptor.isTss(cause == Cause.RETURN)) {
            throw Fault.about(vector, selector);
        }
        return segments.present(selector, descriptor, Fault.SEGMENT_NOT_PRESENT);
    }

    private void save(Tss tss, long rip, long rflags) {
        write(tss.address(Tss.IP), tss.width, rip);
        write(tss.address(Tss.FLAGS), tss.width, rflags);
        for (int slot = 0; slot < GENERAL_REGISTERS; slot++) {
            write(tss.address(Tss.REGISTERS + slot), tss.width, cpu.slots[slot]);
        }
        for (int number = 0; number < tss.segments(); number++) {
            write(tss.address(Tss.SELECTORS + number), 2, cpu.segment(number).selector);
        }
    }

    private void load(Tss tss) {
        // All is read before CR3 changes.
        long[] fields = new long[tss.ldt() + 1];
        Arrays.setAll(fields, field -> segments.readSystem(tss.address(field), tss.width));
        long cr3 = tss.isWide() ? segments.readSystem(tss.base + CR3, 4) : 0;
        boolean traps = tss.isWide() && (segments.readSystem(tss.base + DEBUG_TRAP, 1) & 1) != 0;

        cpu.continueAt(fields[Tss.IP]);
        cpu.setRflags(fields[Tss.FLAGS] | (cause == Cause.CALL ? Rflags.NT : 0));
        for (int slot = 0; slot < GENERAL_REGISTERS; slot++) {
            cpu.slots[slot] = fields[Tss.REGISTERS + slot] | (tss.isWide() ? 0 : 0xffff_0000L);
        }
        for (int number = Segment.ES; number <= Segment.GS; number++) {
            int loaded = number < tss.segments() ? (int) fields[Tss.SELECTORS + number] & 0xffff : 0;
            if (cpu.hasFlag(Rflags.VM)) {
                Virtual8086.load(cpu.segment(number), loaded);
            } else {
                Segments.loadNull(cpu.segment(number), loaded);
            }
        }
        Segments.loadNull(cpu.ldtr, (int) fields[tss.ldt()] & 0xffff);
        cpu.cpl = cpu.hasFlag(Rflags.VM) ? 3 : cpu.cs.selector & 3;
        cpu.ss.attributes |=
                cpu.cpl << Segment.DPL_SHIFT; // a saved state has the CPL only here, also if SS fails to load
        cpu.debugRegisters.enterTask(traps);
        if (tss.isWide() && (cpu.cr0 & ControlBits.CR0_PG) != 0) {
            cpu.controlRegisters.loadCr3(cr3);
        }
        segments.loadLdt(cpu.ldtr.selector, Fault.INVALID_TSS, Fault.INVALID_TSS);
        if (!cpu.hasFlag(Rflags.VM)) {
            loadDescriptors();
        }
    }

    private void loadDescriptors() {
        int stack = cpu.ss.selector;
        Segments.commit(cpu.ss, stack, segments.stackDescriptor(stack, cpu.cpl, false, Fault.INVALID_TSS));
        Descriptor code = segments.descriptor(cpu.cs.selector, Fault.INVALID_TSS);
        if (!code.runsAt(cpu.cpl)) {
            throw Fault.about(Fault.INVALID_TSS, cpu.cs.selector);
        }
        Segments.commit(cpu.cs, cpu.cs.selector, segments.present(cpu.cs.selector, code, Fault.SEGMENT_NOT_PRESENT));
        for (Segment data : List.of(cpu.ds, cpu.es, cpu.fs, cpu.gs)) {
            segments.loadData(data, data.selector, Fault.INVALID_TSS);
        }
    }

    private void write(long address, int size, long value) {
        cpu.mmu.write(address, size, value, Privilege.SUPERVISOR);
    }
}
