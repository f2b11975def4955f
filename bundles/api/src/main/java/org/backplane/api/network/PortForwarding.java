package org.backplane.api.network;

import java.util.List;
import java.util.Optional;
import org.osgi.annotation.versioning.ConsumerType;

/** What the {@code nat} driver offers to the host: {@code machine.lookUp("net0", PortForwarding.class)}. */
@ConsumerType
public interface PortForwarding {
    /** In the order in which they were added, each with the port that it has. */
    List<Forward> list();

    /** Starts to listen, or returns why it cannot. */
    Optional<String> add(Forward forward);

    /** Stops listening for one of the {@link #list}, and returns whether it was there. TCP connections go on. */
    boolean remove(Forward forward);
}
