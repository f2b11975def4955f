/**
 * What network cards and the drivers of their chains have in common.
 * It uses only the public API.
 */
@Export
@Version("1.0.0")
@NullMarked
package org.backplane.network;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
