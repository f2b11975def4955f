package org.backplane.api.agent;

import java.time.Duration;
import org.backplane.api.machine.Machine;
import org.osgi.annotation.versioning.ProviderType;

/** What the driver at the end of the chain {@code agent} offers. Everyone else uses {@link GuestAgent#of}. */
@ProviderType
public interface AgentConnector {
    /** The agent as this instance of the driver reaches it, for use outside the critical section. */
    GuestAgent connect(Machine machine, Duration patience);
}
