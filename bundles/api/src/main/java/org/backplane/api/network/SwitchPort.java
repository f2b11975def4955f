package org.backplane.api.network;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** What the {@code switch} driver offers to the host: {@code machine.lookUp("net0", SwitchPort.class)}. */
@ConsumerType
public interface SwitchPort {
    /**
     * An address that the switch has lately heard on this port.
     *
     * @param lease the IP address that the switch's DHCP server keeps for it
     */
    record Station(MacAddress address, Optional<String> lease) {}

    String switchName();

    /** The one that was heard last comes last. */
    List<Station> stations();

    /** How many frames wait for this port's card. */
    int waitingFrames();

    /** How many were dropped because that card did not take them in time. */
    long droppedFrames();
}
