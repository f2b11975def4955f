package org.backplane.core.gmm;

import org.backplane.api.engine.Cpu;

/** A machine, as the GMM reaches it. Unless a method says otherwise, the RAM's lock may be held, so it must not block. */
public interface Tenant {
    String name();

    /** Has every CPU {@linkplain Cpu#forgetHostAddresses forget}, and waits for those that run guest code. */
    void forgetHostAddresses(long address, long size);

    void memoryMapChanged(long address, long size);

    void watchedMemoryWritten(long address, long size);

    /** Stops the CPUs after their present instruction, or lets them go on. The rest of the machine runs. */
    void setStalled(boolean stalled);

    /** Whether its guest can answer a request. */
    boolean isRunning();

    /** {@link GuestRam#shortage} has changed: the machine is to pause, or to go on. It may take its time. */
    void shortageChanged();
}
