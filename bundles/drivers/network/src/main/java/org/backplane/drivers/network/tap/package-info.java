/**
 * The {@code tap} back end: an Ethernet interface of a Linux host.
 * It calls the C library through the foreign function API.
 */
@NullMarked
package org.backplane.drivers.network.tap;

import org.jspecify.annotations.NullMarked;
