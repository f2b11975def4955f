/**
 * The {@code nat} back end: a router that ends the guest's TCP and UDP, and carries them on through ordinary sockets.
 * All but {@link org.backplane.drivers.network.nat.NatDriver} and the listeners belongs to one thread.
 */
@NullMarked
package org.backplane.drivers.network.nat;

import org.jspecify.annotations.NullMarked;
