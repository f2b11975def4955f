package org.backplane.api.engine;

import org.backplane.api.board.CpuPins;
import org.backplane.api.config.BadInputException;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * A virtual CPU. The core gives each a thread, which calls {@link #run} and {@link #step}. The state is read and written
 * only while neither is under way. Any thread may call the other methods at any time, also the CPU's own from inside a
 * call to the {@link SystemBus}.
 *
 * <p>The three methods about memory may wait for a CPU that is running guest code to reach its next check. They never wait
 * for one that is stopped, halted, or inside a call to the bus or to its local APIC, so the caller may hold locks that such
 * a call needs. No other method blocks.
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

    /** All that the CPU needs to go on exactly where it is. Reading it costs the CPU nothing that it has cached. */
    CpuState state();

    /**
     * Loads a state, and forgets all that was cached about memory. The level of the interrupt pin stays.
     *
     * @throws BadInputException if this CPU can never be in that state; it then keeps the one it had
     */
    void setState(CpuState state);

    /**
     * Before this CPU first runs: its machine is a fork of that of another CPU, which may be running. From now on the two,
     * and their other relatives, may use each other's translations wherever they have the same code. Timing can show a guest
     * what its relatives have run, so CPUs that this has not joined share none.
     */
    default void shareCodeWith(Cpu parent) {}

    /**
     * The pages of a range are about to move, or to stop being writable. Their contents stay, and so does decoded code.
     * Once this returns, the CPU never again reads, writes or fetches through an earlier answer of
     * {@link SystemBus#hostAddress} for the range, so the memory behind it may be freed. That includes the answer of a
     * call that is under way: the CPU asks again. It is cheap for a single page.
     */
    void forgetHostAddresses(long address, long size);

    /** Something else is at a range of addresses now. This does {@link #forgetHostAddresses}, and drops decoded code too. */
    void memoryMapChanged(long address, long size);

    /** Something other than a CPU has changed a {@linkplain SystemBus#watchWrites watched} page: a device, or the balloon. */
    void watchedMemoryWritten(long address, long size);

    @Override
    void close();
}
