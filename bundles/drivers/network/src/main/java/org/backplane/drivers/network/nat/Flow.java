package org.backplane.drivers.network.nat;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Predicate;

/** The two ends of a TCP connection or of an exchange of datagrams, as the guest sees them. */
record Flow(int guest, int guestPort, int remote, int remotePort) {
    private static final int FIRST_DYNAMIC_PORT = 49152;

    /** For something from the host to a port of the guest: it comes from a port of the gateway that is not in use. */
    static Flow inbound(int guestPort, Predicate<Flow> isTaken) {
        while (true) {
            int port = ThreadLocalRandom.current().nextInt(FIRST_DYNAMIC_PORT, 1 << Short.SIZE);
            Flow flow = new Flow(Routes.GUEST, guestPort, Routes.GATEWAY, port);
            if (!isTaken.test(flow)) {
                return flow;
            }
        }
    }
}
