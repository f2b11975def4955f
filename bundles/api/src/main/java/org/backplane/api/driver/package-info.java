/**
 * Drivers: the host's ends of LUN chains, and the filters above them.
 * A driver sees its chain and the host, never the guest's buses.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.driver;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
