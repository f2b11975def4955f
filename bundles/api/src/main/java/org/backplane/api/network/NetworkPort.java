package org.backplane.api.network;

import org.osgi.annotation.versioning.ConsumerType;

/** The guest's side of a network chain, as the driver below sees it. */
@ConsumerType
public interface NetworkPort extends FrameReceiver {
    /** {@link NetworkConnector#isLinkUp} may have changed. A filter also says so when its neighbour below changes. */
    void linkChanged();
}
