/**
 * The interfaces of an HGCM chain, over which a guest calls a service on the host by its name.
 * A service is a driver on a LUN of the VMMDev card, so it has keys, state and hot replacement like any other.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.hgcm;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
