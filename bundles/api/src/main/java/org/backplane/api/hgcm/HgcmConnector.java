package org.backplane.api.hgcm;

import org.backplane.api.pdm.LunType;
import org.osgi.annotation.versioning.ConsumerType;

/** The host's side of an HGCM chain, as the card sees it. A service extends {@link HgcmService}. */
@ConsumerType
public interface HgcmConnector {
    LunType<HgcmConnector, HgcmPort> LUN = new LunType<>("hgcm", HgcmConnector.class, HgcmPort.class);

    /** What guests connect to, such as {@code VBoxSharedFolders}. */
    String serviceName();

    /** The guest has a new call. It stays among the port's {@link HgcmPort#openCalls} until it is answered. */
    void call(HgcmCall call);

    /** Nobody waits for this call any more. Returns false if it is being worked on, and will be answered as usual. */
    boolean cancel(HgcmCall call);

    /** A client has disconnected, and its calls have been cancelled. Its number is not used again for a long time. */
    void clientGone(int client);

    /** The guest was reset, or its driver has started again. */
    void allClientsGone();
}
