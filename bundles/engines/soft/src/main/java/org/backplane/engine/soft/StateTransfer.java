package org.backplane.engine.soft;

import java.util.Arrays;
import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Segment;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.system.StateCheck;
import org.backplane.engine.soft.x87.FxsaveImage;

/** Converts between a {@link Processor} and the {@link CpuState} that all engines share. */
final class StateTransfer {
    private StateTransfer() {}

    static void save(Processor cpu, CpuState state) {
        System.arraycopy(cpu.slots, 0, state.registers, 0, state.registers.length);
        state.rip = cpu.rip;
        state.rflags = cpu.rflags();
        state.es = save(cpu.es);
        state.cs = save(cpu.cs);
        state.ss = save(cpu.ss);
        state.ds = save(cpu.ds);
        state.fs = save(cpu.fs);
        state.gs = save(cpu.gs);
        state.ldtr = save(cpu.ldtr);
        state.tr = save(cpu.tr);
        state.gdtr = new CpuState.Table(cpu.gdtBase, cpu.gdtLimit);
        state.idtr = new CpuState.Table(cpu.idtBase, cpu.idtLimit);
        state.cr0 = cpu.cr0;
        state.cr2 = cpu.cr2;
        state.cr3 = cpu.cr3;
        state.cr4 = cpu.cr4;
        state.efer = cpu.efer;
        state.activity = cpu.activity;
        state.interruptShadow = cpu.interruptShadow;
        state.nmiBlocked = cpu.nmiBlocked;
        cpu.mmu.save(state);
        cpu.debugRegisters.save(state);
        cpu.msrs.save(state);
        FxsaveImage.save(cpu.x87, cpu.mxcsr, Arrays.copyOfRange(cpu.slots, Slots.XMM, Slots.REGISTER_COUNT), state);
    }

    static void load(Processor cpu, CpuState state) {
        StateCheck.check(state);
        System.arraycopy(state.registers, 0, cpu.slots, 0, state.registers.length);
        cpu.rip = state.rip;
        cpu.setRflags(state.rflags);
        load(cpu.es, state.es);
        load(cpu.cs, state.cs);
        load(cpu.ss, state.ss);
        load(cpu.ds, state.ds);
        load(cpu.fs, state.fs);
        load(cpu.gs, state.gs);
        load(cpu.ldtr, state.ldtr);
        load(cpu.tr, state.tr);
        cpu.gdtBase = state.gdtr.base();
        cpu.gdtLimit = state.gdtr.limit();
        cpu.idtBase = state.idtr.base();
        cpu.idtLimit = state.idtr.limit();
        cpu.cr0 = state.cr0;
        cpu.cr2 = state.cr2;
        cpu.cr3 = state.cr3;
        cpu.cr4 = state.cr4;
        cpu.efer = state.efer;
        cpu.cpl = (state.cr0 & ControlBits.CR0_PE) == 0 ? 0 : cpu.ss.privilege();
        cpu.activity = state.activity;
        cpu.interruptShadow = state.interruptShadow;
        cpu.nmiBlocked = state.nmiBlocked;
        cpu.mmu.load(state);
        cpu.debugRegisters.load(state);
        cpu.msrs.load(state);
        long[] xmm = new long[Slots.REGISTER_COUNT - Slots.XMM];
        FxsaveImage.restore(cpu.x87, cpu.mxcsr, xmm, state);
        System.arraycopy(xmm, 0, cpu.slots, Slots.XMM, xmm.length);
        cpu.refreshMode();
    }

    private static CpuState.Segment save(Segment segment) {
        return new CpuState.Segment(segment.selector, segment.base(), (int) segment.limit, segment.attributes);
    }

    private static void load(Segment segment, CpuState.Segment saved) {
        segment.set(saved.selector(), saved.base(), Integer.toUnsignedLong(saved.limit()), saved.attributes());
    }
}
