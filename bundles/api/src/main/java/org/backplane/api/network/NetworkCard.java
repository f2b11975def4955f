package org.backplane.api.network;

import org.osgi.annotation.versioning.ConsumerType;

/** What every card {@linkplain org.backplane.api.pdm.InstanceContext#offer offers} to the host. */
@ConsumerType
public interface NetworkCard {
    /** The address that the card was made with, which a guest's driver reads when it starts. */
    MacAddress address();

    /** Whether the guest sees a link: the cable is in, and the chain has one. */
    boolean isLinkUp();

    /** Whether the cable is in. */
    boolean isPlugged();

    /** Plugs the cable in, or pulls it. */
    void setCable(boolean plugged);
}
