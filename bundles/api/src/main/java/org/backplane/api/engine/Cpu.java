package org.backplane.api.engine;

import org.backplane.api.board.CpuPins;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A virtual CPU. The core gives each a thread, which calls {@link #run} and {@link #step}. The state is read and written
 * only while neither is under way. Any thread may call the other methods at any time, and they do not block.
 */
@ConsumerType
public interface Cpu extends CpuPins, AutoCloseable {
    /** Why a CPU stopped running. */
    enum Exit {
        CANCELLED,
        STEPPED,
        TRIPLE_FAULT
    }

    /** Runs the guest until there is a reason to stop. While the guest is halted, the thread sleeps in here. */
    Exit run();

    /** Runs one instruction. */
    Exit step();

    /** Makes the current or else the next {@link #run} return: after this instruction, if called from a port access. */
    void cancel();

    CpuState state();

    /** Loads a state, and forgets all that was cached about memory. The level of the interrupt pin stays. */
    void setState(CpuState state);

    /**
     * What {@link SystemBus#hostAddress} says has changed for a range. The CPU stops using the old answers before it
     * takes its next interrupt, and before it runs again if it is stopped.
     */
    void memoryMapChanged(long address, long size);

    /** Something other than a CPU has written to a {@linkplain SystemBus#watchWrites watched} page. */
    void watchedMemoryWritten(long address, long size);

    @Override
    void close();
}
