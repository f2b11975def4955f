package org.backplane.engine.soft.differential;

import static com.github.icedland.iced.x86.asm.AsmRegisters.al;

import org.backplane.api.engine.CpuState;
import org.backplane.engine.soft.BareMachine;
import org.backplane.engine.soft.code.Tiers;

/** Our CPU, under a {@link Kernel}. */
final class GuestCpu implements AutoCloseable {
    private final BareMachine machine;
    private final Kernel kernel;

    GuestCpu(Tiers tiers) {
        machine = new BareMachine(tiers, Kernel.RAM_SIZE);
        kernel = new Kernel(machine.ram(), a -> a.out(0, al));
        CpuState state = new CpuState();
        state.cs = new CpuState.Segment(0, 0, 0xffff, state.cs.attributes());
        state.rip = Kernel.REAL_MODE_ENTRY;
        machine.cpu().setState(state);
        machine.runToPortWrite();
    }

    Snapshot run(byte[] codePage, Snapshot state) {
        kernel.offer(codePage, state);
        machine.runToPortWrite();
        return kernel.result();
    }

    @Override
    public void close() {
        machine.close();
    }
}
