package org.backplane.api.memory;

import org.backplane.api.machine.MachineException;
import org.osgi.annotation.versioning.ProviderType;

/** The platform's global memory manager, the GMM. The core publishes this service. */
@ProviderType
public interface MemoryManager {
    MemoryReport report();

    /**
     * Bounds the memory of all guests together. A machine that asks for more waits while pages are fused and balloons
     * inflated, and failing that is paused until there is room.
     *
     * @throws BadInputException if that is less than has been promised to machines that are not over-committed
     */
    void setLimit(long bytes);

    /**
     * Asks a guest to give up that much of its RAM, and does not wait for it. Zero gives it all back.
     *
     * @throws BadInputException if there is no such machine, or it has less RAM
     * @throws MachineException if it has no balloon device
     */
    void balloon(String machine, long bytes);

    /** Makes one whole pass of page fusion now, over the machines that have {@code page-fusion}. */
    FusionReport fuse();

    /** Sets the share of one core that fusion may use in the background, from 0 to 100. It starts at 5. */
    void setFusionBudget(int percent);

    /** Moves pages out of sparse chunks, which also happens by itself. Returns how many bytes the host has got back. */
    long compact();
}
