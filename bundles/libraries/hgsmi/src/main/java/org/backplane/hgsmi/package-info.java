/**
 * VirtualBox's Host Guest Shared Memory Interface: buffers in memory that both sides reach, passed by their offsets.
 * It uses only the public API, and all of it runs inside the critical section of the device.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.hgsmi;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
