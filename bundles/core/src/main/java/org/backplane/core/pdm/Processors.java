package org.backplane.core.pdm;

import java.util.OptionalInt;
import org.backplane.api.board.BoardContext;
import org.backplane.api.engine.Cpu;
import org.backplane.api.engine.CpuState;

/** A machine's CPUs and its power supply, as its devices reach them. See {@link BoardContext}. */
public interface Processors {
    int count();

    int current();

    Cpu cpu(int index);

    void startAt(CpuState state);

    void requestReset();

    /** While stalled, the CPUs run no instruction, although the machine is not paused. */
    void setStalled(boolean stalled);

    /** Has the machine look again, soon, at whether it can run. */
    void requestAttention();

    void requestPowerOff(OptionalInt status);
}
