/** The HGCM service that keeps names and values for the guest and the host. */
@NullMarked
package org.backplane.drivers.guestproperties;

import org.jspecify.annotations.NullMarked;
