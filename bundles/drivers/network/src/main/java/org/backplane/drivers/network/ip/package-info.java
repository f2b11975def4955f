/**
 * The wire formats of ARP, IPv4, UDP and DHCP, for back ends that play a host on the guest's link.
 * It touches no socket.
 */
@NullMarked
package org.backplane.drivers.network.ip;

import org.jspecify.annotations.NullMarked;
