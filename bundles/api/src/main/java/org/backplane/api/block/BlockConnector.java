package org.backplane.api.block;

import org.backplane.api.pdm.LunType;
import org.jspecify.annotations.Nullable;
import org.osgi.annotation.versioning.ConsumerType;

/**
 * The host's side of a disk chain, as the controller or filter above sees it. No call blocks while the guest runs.
 *
 * <p>A driver's {@code suspend} finishes when it has answered every request that it took. From then until {@code resume}
 * it holds no request back: a filter passes each on at once, and a back end serves it within the call.
 */
@ConsumerType
public interface BlockConnector {
    LunType<BlockConnector, BlockPort> LUN = new LunType<>("disk", BlockConnector.class, BlockPort.class);

    /** What is in the drive, or null if it is empty. */
    @Nullable
    Medium medium();

    /**
     * Takes a request, and answers it once with {@link BlockPort#completed}: later, or within this call. Requests that
     * are open at the same time may take effect in any order.
     */
    void submit(BlockRequest request);
}
