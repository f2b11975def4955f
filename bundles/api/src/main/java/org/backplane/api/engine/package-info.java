/**
 * Engines, which run a machine's CPUs, and the buses that the core gives them.
 * An engine knows no device.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.engine;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
