package org.backplane.drivers.network.nat;

import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import org.backplane.api.network.MacAddress;
import org.backplane.drivers.network.ip.Ipv4;
import org.backplane.drivers.network.ip.Subnet;

/** VirtualBox's addresses, and where on the host the guest may go. */
record Routes(boolean hostLoopback, NameServers nameServers) {
    static final Subnet SUBNET = new Subnet(Ipv4.parse("10.0.2.0"));
    static final int GATEWAY = SUBNET.address(2);
    static final int NAME_SERVER = SUBNET.address(3);
    static final int GUEST = SUBNET.address(15);
    static final MacAddress CARD = MacAddress.parse("52:54:00:12:35:02");

    private static final int FIRST_MULTICAST_NETWORK = 224;

    static boolean isOurs(int address) {
        return address == GATEWAY || address == NAME_SERVER;
    }

    /** Where a flow leads, if it is allowed. */
    Optional<InetSocketAddress> destinationOf(Flow flow, long now) {
        if (flow.remote() == NAME_SERVER && flow.remotePort() == NameServers.PORT) {
            return nameServers.choose(now);
        }
        boolean isGateway = flow.remote() == GATEWAY;
        InetAddress address = isGateway ? Inet4Address.ofLiteral("127.0.0.1") : Ipv4.toInet(flow.remote());
        int network = flow.remote() >>> 24;
        // A socket takes 0.0.0.0 for the host itself.
        boolean isOutside = network != 0
                && network < FIRST_MULTICAST_NETWORK
                && !address.isLoopbackAddress()
                && !address.isLinkLocalAddress()
                && !SUBNET.contains(flow.remote());
        return flow.remotePort() != 0 && (isGateway ? hostLoopback : isOutside)
                ? Optional.of(new InetSocketAddress(address, flow.remotePort()))
                : Optional.empty();
    }
}
