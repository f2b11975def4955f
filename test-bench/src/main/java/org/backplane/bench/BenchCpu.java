package org.backplane.bench;

import java.util.List;
import org.backplane.api.board.MemoryRange;
import org.backplane.api.engine.CpuState;
import org.backplane.api.engine.SystemBus;

/** What has reached a CPU of the bench, which runs no instruction. */
public interface BenchCpu {
    boolean isInterruptPending();

    /** The signals since the last call, each {@code nmi}, {@code init} or {@code start-up PAGE}, in decimal. */
    List<String> takeSignals();

    /** The state in which it left the last reset. */
    CpuState state();

    /** The writes to {@linkplain SystemBus#watchWrites watched} pages since the last call. */
    List<MemoryRange> takeWatchedWrites();

    /** The ranges whose host addresses it was told to forget since the last call. */
    List<MemoryRange> takeForgotten();

    /** The ranges at which something else has come to be since the last call. */
    List<MemoryRange> takeMapChanges();
}
