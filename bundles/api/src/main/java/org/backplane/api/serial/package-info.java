/**
 * The interfaces of a serial chain.
 * Devices and drivers on both sides share nothing else.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.serial;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
