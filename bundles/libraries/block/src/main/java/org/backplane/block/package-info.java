/**
 * What disk controllers and the drivers of their chains have in common.
 * It uses only the public API, and all of it runs inside the critical section of the device.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.block;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
