package org.backplane.api.block;

import org.osgi.annotation.versioning.ConsumerType;

/** The guest's side of a disk chain, as the driver below sees it. */
@ConsumerType
public interface BlockPort {
    /**
     * Answers a request, and gives its buffers back. A filter passes on the answer to a request that it does not know,
     * which was made before it was spliced in.
     */
    void completed(BlockRequest request, BlockStatus status);

    /** {@link BlockConnector#medium} may have changed. A filter also says so when its neighbour below changes. */
    void mediumChanged();

    /** A driver further down has failed, so no open request will be answered. Their buffers must not be used again. */
    void requestsLost();
}
