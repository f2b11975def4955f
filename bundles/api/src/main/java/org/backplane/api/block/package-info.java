/**
 * The interfaces of a disk chain.
 * Every controller, filter and image format meets at these, so any of them fits with any other.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.api.block;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
