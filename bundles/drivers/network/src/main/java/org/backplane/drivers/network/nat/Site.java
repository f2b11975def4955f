package org.backplane.drivers.network.nat;

import java.util.function.LongSupplier;

/** What the parts of one NAT share. Times are on the machine's clock, so nothing times out while it is paused. */
record Site(GuestLink link, Sockets sockets, Connector connector, Routes routes, LongSupplier clock) {
    static final long NEVER = Long.MAX_VALUE;

    long now() {
        return clock.getAsLong();
    }
}
