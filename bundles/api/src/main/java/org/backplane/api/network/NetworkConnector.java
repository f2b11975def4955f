package org.backplane.api.network;

import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The host's side of a network chain, as the card or filter above sees it. */
@ConsumerType
public interface NetworkConnector extends FrameReceiver {
    LunType<NetworkConnector, NetworkPort> LUN = new LunType<>("network", NetworkConnector.class, NetworkPort.class);

    /** Whether there is a cable with something at its other end. A chain with no back end has none. */
    boolean isLinkUp();
}
