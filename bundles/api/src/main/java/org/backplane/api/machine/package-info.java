/**
 * Machines as their users see them: create, run, inspect, and change their hardware.
 * Front ends and tests work through this package.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.machine;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
