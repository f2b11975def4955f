/**
 * The demo guest: a small Debian system for direct boot, and the way to run commands in it.
 * It reaches a machine only through the configuration tree.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.guest;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
