package org.backplane.api.machine;

import java.net.InetSocketAddress;
import org.osgi.annotation.versioning.ProviderType;

/** Waits for one machine from another platform. Strangers, and attempts that fail, do not end the wait. */
@ProviderType
public interface Receiver extends AutoCloseable {
    /** Where it listens, with the port that was chosen. */
    InetSocketAddress address();

    /**
     * The machine, once it is this platform's. It runs, unless it was paused when it left.
     *
     * @throws MachineException if the receiver is closed first
     */
    Machine await() throws InterruptedException;

    /**
     * Ends the wait, and leaves a machine that is still on its way to its sender. If one has arrived, the port stays open
     * until the sender has heard so, or the machine is off.
     */
    @Override
    void close();
}
