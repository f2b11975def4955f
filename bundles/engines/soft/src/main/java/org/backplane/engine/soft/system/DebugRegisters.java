package org.backplane.engine.soft.system;

import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.cpu.ControlBits;
import org.backplane.engine.soft.cpu.Fault;
import org.backplane.engine.soft.cpu.Processor;

/** DR0 to DR7, and the trap after a single step. */
public final class DebugRegisters {
    private static final int STATUS = 6;
    private static final int CONTROL = 7;
    private static final long STATUS_ALWAYS_SET = 0xffff_0ff0L;
    private static final long STATUS_SINGLE_STEP = 1 << 14;
    private static final long CONTROL_ALWAYS_SET = 1 << 10;

    private final Processor cpu;
    private final long[] registers = new long[8];

    public DebugRegisters(Processor cpu) {
        this.cpu = cpu;
    }

    public long read(int number) {
        return registers[index(number)];
    }

    public void write(int number, long value) {
        int index = index(number);
        if (index >= STATUS && value >>> 32 != 0) {
            throw Fault.generalProtection();
        }
        registers[index] = value | (index == STATUS ? STATUS_ALWAYS_SET : index == CONTROL ? CONTROL_ALWAYS_SET : 0);
    }

    /** After an instruction that began with TF set. False on a triple fault. */
    public boolean afterSingleStep() {
        registers[STATUS] |= STATUS_SINGLE_STEP;
        return cpu.interrupts.external(Fault.DEBUG);
    }

    public void save(CpuState state) {
        System.arraycopy(registers, 0, state.debugRegisters, 0, registers.length);
    }

    public void load(CpuState state) {
        System.arraycopy(state.debugRegisters, 0, registers, 0, registers.length);
    }

    private int index(int number) {
        boolean isAlias = number == 4 || number == 5;
        if (isAlias && (cpu.cr4 & ControlBits.CR4_DE) != 0) {
            throw Fault.invalidOpcode();
        }
        cpu.requireKernel();
        return isAlias ? number + 2 : number;
    }
}
