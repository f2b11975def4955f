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

    void requestPowerOff(OptionalInt status);
}
